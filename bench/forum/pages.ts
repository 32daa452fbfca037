// How much the reads ask for, which is the same for every contender.
export const POSTS_IN_PAGE = 50;
export const CHANNELS_IN_PAGE = 25;

/** Posts for each channel. */
export const LATEST = 5;
