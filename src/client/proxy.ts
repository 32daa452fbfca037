/**
 * An object that has a member for every name, made on first use. The names that the language and its tools probe
 * for are left out, so that it can be awaited, logged and put into a framework's state.
 */
export function byName<Known extends object>(make: (name: string) => unknown, known = {} as Known): Known {
  const made = new Map<string, unknown>();
  return new Proxy(known, {
    get(target, name) {
      if (name in target || typeof name !== "string" || !/^[a-z]/i.test(name) || name === "then" || name === "toJSON")
        return Reflect.get(target, name);
      if (!made.has(name)) made.set(name, make(name));
      return made.get(name);
    },
  });
}
