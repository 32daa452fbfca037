import { jsonapi, NotFoundError, softDelete, t, UnauthorizedError } from "elysia-jsonapi";
import type { Store } from "elysia-jsonapi/store";
import { tracker } from "./resources.ts";
import { auth, tokenFor } from "./tokens.ts";

type Role = "owner" | "member" | "viewer";
type Caller = { userId?: string };

function me({ userId }: Caller): string {
  if (!userId) throw new UnauthorizedError("Log in first.");
  return userId;
}

/** The organisations in which the caller has one of some roles. Every rule below leads here. */
const orgsAs =
  (...roles: Role[]) =>
  (caller: Caller) => ({ memberships: { some: { user: { id: me(caller) }, role: { in: roles } } } });

const [owned, editable, visible] = [orgsAs("owner"), orgsAs("owner", "member"), orgsAs("owner", "member", "viewer")];

const onVisible = (caller: Caller) => ({
  subject: { on: { issue: { project: { org: visible(caller) } }, project: { org: visible(caller) } } },
});

const login = { email: t.String({ format: "email" }), password: t.String({ minLength: 8, maxLength: 200 }) };
const open = { on: "collection", output: t.String(), allow: true } as const;

export const createApi = (store: Store) =>
  jsonapi(tracker, {
    store,
    auth,
    defaultAccess: "deny",
    live: true,
    context: ({ token }) => ({ userId: token?.subject }),
  })
    .policy("user", {
      read: (caller) => ({ or: [{ id: me(caller) }, { memberships: { some: { org: visible(caller) } } }] }),
    })
    .policy("org", { read: visible, create: (caller) => !!me(caller), update: owned })
    .policy("membership", {
      read: (caller) => ({ org: visible(caller) }),
      // Owners cannot change their own role, so an organisation keeps one.
      write: (caller) => ({ org: owned(caller), user: { id: { ne: me(caller) } } }),
    })
    .policy("project", { read: (caller) => ({ org: visible(caller) }), write: (caller) => ({ org: owned(caller) }) })
    .policy("issue", {
      read: (caller) => ({ project: { org: visible(caller) } }),
      write: (caller) => ({ project: { org: editable(caller) } }),
    })
    .policy("comment", { read: onVisible, create: onVisible })
    .use(softDelete("issue"))

    .default("comment", "author", me)
    .after("org", "create", ({ id, context, db }) =>
      db.$bypassPolicies().membership.create({ org: id, user: me(context), role: "owner" }),
    )
    // The increment locks the project, so two issues never get one number. A refused create rolls it back.
    .before("issue", "create", async ({ data, db }) => {
      const { lastNumber } = await db.$bypassPolicies().project.update(data.project, { lastNumber: { increment: 1 } });
      return { ...data, number: lastNumber };
    })

    .action(
      "user",
      "signUp",
      { ...open, input: t.Object({ ...login, name: t.String({ minLength: 1 }) }) },
      async ({ input, db }) => {
        const passwordHash = await Bun.password.hash(input.password);
        const user = await db
          .$bypassPolicies()
          .user.create({ name: input.name, email: input.email.toLowerCase(), passwordHash });
        return tokenFor(user.id);
      },
    )
    .action("user", "logIn", { ...open, input: t.Object(login) }, async ({ input, db }) => {
      const user = await db
        .$bypassPolicies()
        .user.first({ where: { email: input.email.toLowerCase() }, select: { passwordHash: true } });
      if (user && (await Bun.password.verify(input.password, user.passwordHash))) return tokenFor(user.id);
      throw new UnauthorizedError("The email or the password is wrong.");
    })
    .action(
      "org",
      "invite",
      {
        on: "item",
        input: t.Object({ email: login.email, role: t.Enum(["owner", "member", "viewer"]) }),
        allow: owned,
      },
      async ({ id, input, db }) => {
        const user = await db.$bypassPolicies().user.first({ where: { email: input.email.toLowerCase() } });
        if (!user) throw new NotFoundError("Nobody has signed up with that email.");
        await db.$bypassPolicies().membership.create({ org: id, user, role: input.role });
      },
    );

export type TrackerApi = ReturnType<typeof createApi>;
