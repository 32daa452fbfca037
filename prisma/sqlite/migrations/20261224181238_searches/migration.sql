CREATE VIRTUAL TABLE "_search_Album" USING fts5(c0, tokenize = 'unicode61 remove_diacritics 2');

INSERT INTO "_search_Album" (rowid, c0) SELECT r."id", r."title" FROM "Album" r;

CREATE TRIGGER "_search_Album_insert" AFTER INSERT ON "Album" BEGIN
  DELETE FROM "_search_Album" WHERE rowid = new."id";
  INSERT INTO "_search_Album" (rowid, c0) SELECT new."id", new."title";
END;

CREATE TRIGGER "_search_Album_update" AFTER UPDATE OF "id", "title" ON "Album" BEGIN
  DELETE FROM "_search_Album" WHERE rowid = old."id";
  DELETE FROM "_search_Album" WHERE rowid = new."id";
  INSERT INTO "_search_Album" (rowid, c0) SELECT new."id", new."title";
END;

CREATE TRIGGER "_search_Album_delete" AFTER DELETE ON "Album" BEGIN
  DELETE FROM "_search_Album" WHERE rowid = old."id";
END;

CREATE VIRTUAL TABLE "_search_Invoice" USING fts5(c0, c1, tokenize = 'unicode61 remove_diacritics 2');

INSERT INTO "_search_Invoice" (rowid, c0, c1) SELECT r."id", r."billingCity", r."billingAddress" FROM "Invoice" r;

CREATE TRIGGER "_search_Invoice_insert" AFTER INSERT ON "Invoice" BEGIN
  DELETE FROM "_search_Invoice" WHERE rowid = new."id";
  INSERT INTO "_search_Invoice" (rowid, c0, c1) SELECT new."id", new."billingCity", new."billingAddress";
END;

CREATE TRIGGER "_search_Invoice_update" AFTER UPDATE OF "id", "billingCity", "billingAddress" ON "Invoice" BEGIN
  DELETE FROM "_search_Invoice" WHERE rowid = old."id";
  DELETE FROM "_search_Invoice" WHERE rowid = new."id";
  INSERT INTO "_search_Invoice" (rowid, c0, c1) SELECT new."id", new."billingCity", new."billingAddress";
END;

CREATE TRIGGER "_search_Invoice_delete" AFTER DELETE ON "Invoice" BEGIN
  DELETE FROM "_search_Invoice" WHERE rowid = old."id";
END;
