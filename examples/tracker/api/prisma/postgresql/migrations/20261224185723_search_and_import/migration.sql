ALTER TABLE "Issue" RENAME COLUMN "body" TO "description";

ALTER TABLE "Issue" ADD COLUMN     "externalId" TEXT;

CREATE UNIQUE INDEX "Issue_projectId_externalId_key" ON "Issue"("projectId", "externalId") WHERE ("deletedAt" IS NULL);

CREATE INDEX "_search_Issue_title_6717c84c" ON "Issue" USING gin (to_tsvector('simple', regexp_replace(regexp_replace(normalize(left("title", 100000), NFD), E'[\\u0300-\\u036f]', '', 'g'), E'[\\u0001-/:-@[-\x60{-\\u00a9\\u00ab-\\u00b1\\u00b4\\u00b6-\\u00b8\\u00bb\\u00bf\\u00d7\\u00f7\\u2000-\\u206f\\u20a0-\\u20cf\\u2190-\\u2bff\\u3000-\\u3004\\u3008-\\u3020\\ufe0f\\U0001f000-\\U0001faff]+', ' ', 'g')));

CREATE INDEX "_search_Issue_description_a8f120d9" ON "Issue" USING gin (to_tsvector('simple', regexp_replace(regexp_replace(normalize(left("description", 100000), NFD), E'[\\u0300-\\u036f]', '', 'g'), E'[\\u0001-/:-@[-\x60{-\\u00a9\\u00ab-\\u00b1\\u00b4\\u00b6-\\u00b8\\u00bb\\u00bf\\u00d7\\u00f7\\u2000-\\u206f\\u20a0-\\u20cf\\u2190-\\u2bff\\u3000-\\u3004\\u3008-\\u3020\\ufe0f\\U0001f000-\\U0001faff]+', ' ', 'g')));
