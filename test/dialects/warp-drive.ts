// Bundled by the test, because only the `unpkg` builds run without Ember's compiler.
import { CacheHandler, Fetch, RequestManager, recordIdentifierFor, Store } from "@warp-drive/core";
import { setupSignals } from "@warp-drive/core/configure";
import {
  instantiateRecord,
  registerDerivations,
  SchemaService,
  teardownRecord,
  withDefaults,
} from "@warp-drive/core/reactive";
import { JSONAPICache } from "@warp-drive/json-api";

export * from "@warp-drive/utilities/json-api";
export { recordIdentifierFor };

// Nothing is rendered, so signals have no watchers.
setupSignals(() => ({
  createSignal: () => ({}),
  consumeSignal() {},
  notifySignal() {},
  createMemo: (_, __, compute) => compute,
  willSyncFlushWatchers: () => false,
}));

export class MusicStore extends Store {
  requestManager = new RequestManager().use([Fetch]).useCache(CacheHandler);
  createCache = (capabilities) => new JSONAPICache(capabilities);
  teardownRecord = teardownRecord;

  instantiateRecord(identifier, values) {
    return instantiateRecord(this, identifier, values);
  }

  createSchemaService() {
    const service = new SchemaService();
    registerDerivations(service);
    const field = (name) => ({ kind: "field", name });
    const link = (kind, name, type) => ({
      kind,
      name,
      type,
      options: { async: false, inverse: null, linksMode: true },
    });
    const album = [field("title"), field("year"), field("addedAt"), link("belongsTo", "artist", "artist")];
    const types = {
      album: [...album, link("hasMany", "tracks", "track"), link("hasMany", "genres", "genre")],
      artist: [field("name")],
      track: [field("name")],
      genre: [field("name")],
    };
    for (const [type, fields] of Object.entries(types)) service.registerResource(withDefaults({ type, fields }));
    return service;
  }
}
