import { forumSuite } from "./forum/suite.ts";
import { ruledSuite } from "./ruled/suite.ts";
import { shopSuite } from "./shop/suite.ts";
import type { Suite } from "./suite.ts";

/** In the order in which they run. */
export const suites: readonly Suite[] = [shopSuite, ruledSuite, forumSuite];
