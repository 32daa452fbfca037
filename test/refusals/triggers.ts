import type { Provider } from "elysia-jsonapi/prisma";

export const events = ["INSERT", "UPDATE", "DELETE"];

/** A trigger for each row. `when` is such as "BEFORE INSERT", and `body` is in the database's own language. */
export function trigger(provider: Provider, when: string, body: string, table = "notes"): string {
  const name = `${table}_${when.toLowerCase().replaceAll(" ", "_")}`;
  const head = `CREATE TRIGGER ${name} ${when} ON ${table} FOR EACH ROW`;
  if (provider !== "postgresql") return `${head} BEGIN ${body}; END;`;
  return `${triggerFunction(name, body)} ${head} EXECUTE FUNCTION ${name}();`;
}

export const triggerFunction = (name: string, body: string): string =>
  `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; IF TG_OP = 'DELETE' THEN RETURN OLD; END IF; RETURN NEW; END $$;`;

export const raise = (provider: Provider, text: string): string =>
  ({
    sqlite: `SELECT RAISE(ABORT, '${text}')`,
    postgresql: `RAISE '${text}'`,
    mysql: `SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = '${text}'`,
  })[provider];
