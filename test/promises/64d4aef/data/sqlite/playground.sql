PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "_prisma_migrations" (
  "id" VARCHAR(36) PRIMARY KEY NOT NULL, "checksum" VARCHAR(64) NOT NULL, "finished_at" DATETIME,
  "migration_name" VARCHAR(255) NOT NULL, "logs" TEXT, "rolled_back_at" DATETIME,
  "started_at" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP, "applied_steps_count" INTEGER NOT NULL DEFAULT 0);
INSERT INTO _prisma_migrations VALUES('20489daa-b9cd-468a-8d85-cdfa3dbbdf8b','3674aa2379051bd16c19f09aace1870844594e8c15b0d1c1ffd93a0c8ad6f032','2026-12-21 16:05:18','20261220061716_init',NULL,NULL,'2026-12-21 16:05:18',1);
INSERT INTO _prisma_migrations VALUES('4f415314-748c-4a13-b92c-2cfc76aaac0c','7259c7d2a614722a80286cbf7074779f3f949123b9daa9b9e2ba80c6a51acdef','2026-12-21 16:05:18','20261220062647_artist_image',NULL,NULL,'2026-12-21 16:05:18',1);
INSERT INTO _prisma_migrations VALUES('918b753d-35f4-4790-adb0-645864a40168','a1365f05c5082d683e120f38e89bf52d1461fb426d8528313c85f0db5d3f8b25','2026-12-21 16:05:18','20261220071916_playlist_version',NULL,NULL,'2026-12-21 16:05:18',1);
CREATE TABLE IF NOT EXISTS "Artist" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL
, "imageUrl" TEXT);
INSERT INTO Artist VALUES(7,'Três Faróis',NULL);
CREATE TABLE IF NOT EXISTS "Album" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "title" TEXT NOT NULL,
    "artistId" INTEGER NOT NULL,
    CONSTRAINT "Album_artistId_fkey" FOREIGN KEY ("artistId") REFERENCES "Artist" ("id") ON DELETE NO ACTION ON UPDATE CASCADE
);
INSERT INTO Album VALUES(3,'Low Water',7);
CREATE TABLE IF NOT EXISTS "Track" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "composer" TEXT,
    "milliseconds" INTEGER NOT NULL,
    "bytes" INTEGER,
    "unitPrice" DECIMAL NOT NULL,
    "albumId" INTEGER,
    "genreId" INTEGER,
    "mediaTypeId" INTEGER NOT NULL,
    CONSTRAINT "Track_albumId_fkey" FOREIGN KEY ("albumId") REFERENCES "Album" ("id") ON DELETE SET NULL ON UPDATE CASCADE,
    CONSTRAINT "Track_genreId_fkey" FOREIGN KEY ("genreId") REFERENCES "Genre" ("id") ON DELETE SET NULL ON UPDATE CASCADE,
    CONSTRAINT "Track_mediaTypeId_fkey" FOREIGN KEY ("mediaTypeId") REFERENCES "MediaType" ("id") ON DELETE NO ACTION ON UPDATE CASCADE
);
INSERT INTO Track VALUES(5,'Ebb',NULL,61000,NULL,1.25,3,1,1);
CREATE TABLE IF NOT EXISTS "Genre" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL
);
INSERT INTO Genre VALUES(1,'Harbour songs');
CREATE TABLE IF NOT EXISTS "MediaType" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL
);
INSERT INTO MediaType VALUES(1,'Wax cylinder');
CREATE TABLE IF NOT EXISTS "Customer" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "firstName" TEXT NOT NULL,
    "lastName" TEXT NOT NULL,
    "company" TEXT,
    "address" TEXT,
    "city" TEXT,
    "state" TEXT,
    "country" TEXT,
    "postalCode" TEXT,
    "phone" TEXT,
    "fax" TEXT,
    "email" TEXT NOT NULL,
    "supportRepId" INTEGER,
    CONSTRAINT "Customer_supportRepId_fkey" FOREIGN KEY ("supportRepId") REFERENCES "Employee" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);
INSERT INTO Customer VALUES(4,'Pia','Stone',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,'pia@example.com',2);
CREATE TABLE IF NOT EXISTS "Invoice" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "invoiceDate" DATETIME NOT NULL,
    "billingAddress" TEXT,
    "billingCity" TEXT,
    "billingState" TEXT,
    "billingCountry" TEXT,
    "billingPostalCode" TEXT,
    "total" DECIMAL NOT NULL,
    "customerId" INTEGER NOT NULL,
    CONSTRAINT "Invoice_customerId_fkey" FOREIGN KEY ("customerId") REFERENCES "Customer" ("id") ON DELETE NO ACTION ON UPDATE CASCADE
);
INSERT INTO Invoice VALUES(9,'2025-06-07T08:09:10.000+00:00',NULL,NULL,NULL,NULL,NULL,2.5,4);
CREATE TABLE IF NOT EXISTS "InvoiceLine" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "unitPrice" DECIMAL NOT NULL,
    "quantity" INTEGER NOT NULL,
    "invoiceId" INTEGER NOT NULL,
    "trackId" INTEGER NOT NULL,
    CONSTRAINT "InvoiceLine_invoiceId_fkey" FOREIGN KEY ("invoiceId") REFERENCES "Invoice" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "InvoiceLine_trackId_fkey" FOREIGN KEY ("trackId") REFERENCES "Track" ("id") ON DELETE NO ACTION ON UPDATE CASCADE
);
INSERT INTO InvoiceLine VALUES(1,1.25,2,9,5);
CREATE TABLE IF NOT EXISTS "Employee" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "lastName" TEXT NOT NULL,
    "firstName" TEXT NOT NULL,
    "title" TEXT,
    "birthDate" DATETIME,
    "hireDate" DATETIME,
    "address" TEXT,
    "city" TEXT,
    "state" TEXT,
    "country" TEXT,
    "postalCode" TEXT,
    "phone" TEXT,
    "fax" TEXT,
    "email" TEXT,
    "reportsTo" INTEGER,
    CONSTRAINT "Employee_reportsTo_fkey" FOREIGN KEY ("reportsTo") REFERENCES "Employee" ("id") ON DELETE SET NULL ON UPDATE CASCADE
);
INSERT INTO Employee VALUES(1,'Quill','Ines',NULL,'1961-04-05T00:00:00.000+00:00',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO Employee VALUES(2,'Reed','Otto',NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,NULL,1);
CREATE TABLE IF NOT EXISTS "PlaylistTrack" (
    "playlistId" INTEGER NOT NULL,
    "trackId" INTEGER NOT NULL,

    PRIMARY KEY ("playlistId", "trackId"),
    CONSTRAINT "PlaylistTrack_playlistId_fkey" FOREIGN KEY ("playlistId") REFERENCES "Playlist" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "PlaylistTrack_trackId_fkey" FOREIGN KEY ("trackId") REFERENCES "Track" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);
INSERT INTO PlaylistTrack VALUES(1,5);
CREATE TABLE IF NOT EXISTS "Playlist" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "version" INTEGER NOT NULL DEFAULT 1
);
INSERT INTO Playlist VALUES(1,'Renamed',2);
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('Playlist',1);
INSERT INTO sqlite_sequence VALUES('Genre',1);
INSERT INTO sqlite_sequence VALUES('MediaType',1);
INSERT INTO sqlite_sequence VALUES('Artist',7);
INSERT INTO sqlite_sequence VALUES('Album',3);
INSERT INTO sqlite_sequence VALUES('Track',5);
INSERT INTO sqlite_sequence VALUES('Employee',2);
INSERT INTO sqlite_sequence VALUES('Customer',4);
INSERT INTO sqlite_sequence VALUES('Invoice',9);
INSERT INTO sqlite_sequence VALUES('InvoiceLine',1);
CREATE INDEX "Artist_name_idx" ON "Artist"("name");
CREATE INDEX "Album_artistId_idx" ON "Album"("artistId");
CREATE INDEX "Track_name_idx" ON "Track"("name");
CREATE INDEX "Track_albumId_idx" ON "Track"("albumId");
CREATE INDEX "Track_genreId_idx" ON "Track"("genreId");
CREATE INDEX "Track_mediaTypeId_idx" ON "Track"("mediaTypeId");
CREATE UNIQUE INDEX "Customer_email_key" ON "Customer"("email");
CREATE INDEX "Customer_supportRepId_idx" ON "Customer"("supportRepId");
CREATE INDEX "Invoice_customerId_idx" ON "Invoice"("customerId");
CREATE INDEX "InvoiceLine_invoiceId_idx" ON "InvoiceLine"("invoiceId");
CREATE INDEX "InvoiceLine_trackId_idx" ON "InvoiceLine"("trackId");
CREATE INDEX "Employee_reportsTo_idx" ON "Employee"("reportsTo");
CREATE INDEX "PlaylistTrack_trackId_idx" ON "PlaylistTrack"("trackId");
COMMIT;
