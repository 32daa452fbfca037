export { pythonClients } from "./python.ts";
export { railsClients } from "./rails.ts";
export { reactAdmin } from "./react-admin.ts";
