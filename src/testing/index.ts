export { contractSchema } from "./contract/fixture.ts";
export { type StoreContractOptions, testStoreContract } from "./contract/suite.ts";
export { createTestClient, type TestClientOptions } from "./test-client.ts";
