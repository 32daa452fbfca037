export { createLiveClient, type LiveClientOf } from "./live-client.ts";
