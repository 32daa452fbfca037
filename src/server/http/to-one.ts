import { lockToChange } from "../../engine/context/foresight.ts";
import type { Session } from "../../engine/context/session.ts";
import { relatedId } from "../../engine/read/get.ts";
import { locate } from "../../engine/read/locate.ts";
import type { Route } from "../../protocol/routes.ts";
import { refusal } from "../../query/errors.ts";
import { branchesOf, fieldLabel, type Linking } from "../../schema/graph.ts";
import { readScalar } from "../../schema/scalars.ts";

// JSON:API changes a to-one only by PATCH. The Python servers take POST and DELETE too, so those work, and are not advertised.

export const isToOneChange = (route: Route | undefined, method: string): boolean =>
  route?.kind === "relationship" && !route.link.many && (method === "POST" || method === "DELETE");

/** What a POST or a DELETE makes a to-one. A POST needs it to be empty, and a DELETE to be the target that it names. */
export async function toOneAfter(
  session: Session,
  link: Linking,
  id: string,
  method: string,
  linkage: unknown,
): Promise<unknown> {
  const { resource } = link;
  const source = { pointer: "/data" };
  if (linkage === null) throw refusal("invalid_document", '"data" must be one resource identifier.', source);
  await locate(session, resource, id, await session.access.rows(resource, "get"), [], lockToChange(session));
  const named = (link.kind === "polymorphic" ? linkage : { type: link.target.type, id: linkage }) as {
    type: string;
    id: string;
  };
  for (const branch of branchesOf(link)) {
    const [{ target }, present] = [branch, await relatedId(session, branch, id)];
    if (present === undefined) continue;
    if (target.type === named.type && present === readScalar(target.id.value, named.id))
      return method === "POST" ? linkage : null;
    throw refusal("conflict", `${fieldLabel(link)} has another target. Use PATCH to replace it.`, source);
  }
  if (method === "POST") return linkage;
  throw refusal("conflict", `${fieldLabel(link)} is empty.`, source);
}
