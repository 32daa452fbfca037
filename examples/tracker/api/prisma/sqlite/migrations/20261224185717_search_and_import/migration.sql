ALTER TABLE "Issue" RENAME COLUMN "body" TO "description";

ALTER TABLE "Issue" ADD COLUMN "externalId" TEXT;

CREATE UNIQUE INDEX "Issue_projectId_externalId_key" ON "Issue"("projectId", "externalId") WHERE "deletedAt" IS NULL;

CREATE VIRTUAL TABLE "_search_Issue" USING fts5(c0, c1, tokenize = 'unicode61 remove_diacritics 2');

INSERT INTO "_search_Issue" (rowid, c0, c1) SELECT r."id", r."title", r."description" FROM "Issue" r;

CREATE TRIGGER "_search_Issue_insert" AFTER INSERT ON "Issue" BEGIN
  DELETE FROM "_search_Issue" WHERE rowid = new."id";
  INSERT INTO "_search_Issue" (rowid, c0, c1) SELECT new."id", new."title", new."description";
END;

CREATE TRIGGER "_search_Issue_update" AFTER UPDATE OF "id", "title", "description" ON "Issue" BEGIN
  DELETE FROM "_search_Issue" WHERE rowid = old."id";
  DELETE FROM "_search_Issue" WHERE rowid = new."id";
  INSERT INTO "_search_Issue" (rowid, c0, c1) SELECT new."id", new."title", new."description";
END;

CREATE TRIGGER "_search_Issue_delete" AFTER DELETE ON "Issue" BEGIN
  DELETE FROM "_search_Issue" WHERE rowid = old."id";
END;
