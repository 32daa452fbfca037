/** The work of the before-create hook, which is the same for every contender. */
export const slugOf = (title: string): string => title.toLowerCase().replaceAll(/\W+/g, "-");
