export interface PushOptions {
  resources?: string;
  schema: string;
  url: string;
  acceptDataLoss?: boolean;
  reset?: boolean;
  dryRun?: boolean;
}
