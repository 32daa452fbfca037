export const measureScaling = async (_: unknown) => {};
