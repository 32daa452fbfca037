/**
 * An object that has a member for every name, made on first use. The names that the language and its tools probe
 * for are left out, so that it can be awaited, logged and put into a framework's state.
 */
export const byName = (make: (name: string) => unknown, known: object = {}): object =>
  new Proxy(known as Record<string | symbol, unknown>, {
    get(target, name) {
      if (typeof name === "string" && /^(?!then$|toJSON$)[a-z]/i.test(name)) target[name] ??= make(name);
      return target[name];
    },
  });
