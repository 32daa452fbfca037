import { afterEach, expect, test } from "bun:test";
import { openDatabase, sqlKinds } from "../support/databases.ts";
import { SLOW } from "../support/shared.ts";
import { adding, office } from "./office.ts";
import { killReplicas, startReplica } from "./replica.ts";
import { Traffic } from "./traffic.ts";

afterEach(killReplicas);

test.each(sqlKinds)(
  "on SIGTERM a server on %s ends its streams, refuses new requests, finishes those in flight and exits",
  async (provider) => {
    const { prisma, url } = await openDatabase(provider, office);
    const replica = await startReplica(provider, url as string);
    const traffic = new Traffic();
    const stream = await fetch(`${replica.url}/entries`, { headers: { accept: "text/event-stream" } });
    const inFlight = traffic.send(replica, "POST /teams", adding("team", { name: "Late" }));
    await replica.holding;
    replica.child.kill("SIGTERM");

    // A stream that was cut off, and not ended, would reject.
    expect(await stream.text()).toStartWith("data: ");
    const refused = await traffic.send(replica, "POST /entries", adding("entry", { label: "Too late" }));
    expect([refused.status, refused.headers.get("retry-after")]).toEqual([503, "1"]);

    replica.release();
    expect((await inFlight).status).toBe(201);
    expect(await replica.child.exited).toBe(0);
    expect([await prisma.team.count(), await prisma.entry.count(), replica.log.size]).toEqual([1, 0, 0]);
  },
  SLOW,
);
