import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { emptyDatabase, providers, scratchFolder } from "../support/databases.ts";
import { startPlayground } from "../support/playground.ts";
import { projectRoot, SLOW } from "../support/shared.ts";

setDefaultTimeout(SLOW);

describe.each(providers)("the playground on %s", (provider) => {
  test("seeds itself, serves what it prints, and keeps data over a restart", async () => {
    const env = { DATABASE_URL: await emptyDatabase(provider) };
    {
      await using first = await startPlayground(env);
      const suggested = /curl '(.*)'/.exec(first.output)?.[1] as string;
      expect((await first.request(suggested.slice(first.origin.length))).body.included.length).toBeGreaterThan(10);
      const demo = Bun.spawn([process.execPath, "playground/demo.ts"], {
        cwd: projectRoot,
        env: { ...process.env, PORT: new URL(first.origin).port },
      });
      expect(await new Response(demo.stdout).text()).toContain('title: "Terminus"');
      const body = JSON.stringify({ data: { type: "playlist", attributes: { name: "Kept" } } });
      await first.request("/api/playlists", { method: "POST", body, headers: { "content-type": "application/json" } });
    }
    await using second = await startPlayground({ ...env, SEED: "unused.json" });
    expect(second.output).toContain("SEED was not loaded, because the database already has data");
    expect((await second.request("/api/playlists?filter[name]=Kept")).ids).toEqual(["4"]);
  });
});

test("a seed file that cannot be stored is named, and leaves the database empty", async () => {
  const [SEED, DATABASE_URL] = [`${scratchFolder()}/seed.json`, await emptyDatabase("sqlite")];
  const Artist = [{ ArtistId: 5, Name: "Água" }];
  await expect(startPlayground({ SEED, DATABASE_URL })).rejects.toThrow("which does not exist");
  await expect(startPlayground({ SEED: scratchFolder(), DATABASE_URL })).rejects.toThrow("which is a folder");
  await Bun.write(SEED, JSON.stringify({ Artist, Album: [{ AlbumId: 1, Title: "Orphan", ArtistId: 9 }] }));
  await expect(startPlayground({ SEED, DATABASE_URL })).rejects.toThrow("The seed's Album rows cannot be stored");
  await Bun.write(SEED, Buffer.from(`\uFEFF${JSON.stringify({ Artist })}`, "utf16le"));
  await using playground = await startPlayground({ SEED, DATABASE_URL });
  expect((await playground.request("/api/artists/5")).body.data.attributes).toMatchObject({ name: "Água" });
});
