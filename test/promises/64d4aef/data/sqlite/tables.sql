-- CreateTable
CREATE TABLE "press_writers" (
    "writer_id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "name" TEXT NOT NULL,
    "e_mail" TEXT NOT NULL,
    "password" TEXT,
    "homeTown" TEXT,
    "mentor_key" INTEGER,
    CONSTRAINT "press_writers_mentor_key_fkey" FOREIGN KEY ("mentor_key") REFERENCES "press_writers" ("writer_id") ON DELETE SET NULL ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Profile" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "bio" TEXT NOT NULL,
    "writerId" INTEGER NOT NULL,
    CONSTRAINT "Profile_writerId_fkey" FOREIGN KEY ("writerId") REFERENCES "press_writers" ("writer_id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Article" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "title" TEXT NOT NULL,
    "views" INTEGER NOT NULL DEFAULT 0,
    "status" TEXT NOT NULL DEFAULT 'draft',
    "section" TEXT,
    "publishedAt" DATETIME,
    "deletedAt" DATETIME,
    "version" INTEGER NOT NULL DEFAULT 1,
    "authorId" INTEGER NOT NULL,
    "editor_mail" TEXT,
    CONSTRAINT "Article_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "press_writers" ("writer_id") ON DELETE NO ACTION ON UPDATE CASCADE,
    CONSTRAINT "Article_editor_mail_fkey" FOREIGN KEY ("editor_mail") REFERENCES "press_writers" ("e_mail") ON DELETE SET NULL ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Tag" (
    "id" TEXT NOT NULL PRIMARY KEY
);

-- CreateTable
CREATE TABLE "Rating" (
    "stars" INTEGER NOT NULL,
    "articleId" INTEGER NOT NULL,
    "readerId" INTEGER NOT NULL,

    PRIMARY KEY ("articleId", "readerId"),
    CONSTRAINT "Rating_articleId_fkey" FOREIGN KEY ("articleId") REFERENCES "Article" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "Rating_readerId_fkey" FOREIGN KEY ("readerId") REFERENCES "press_writers" ("writer_id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "Note" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "text" TEXT NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 1,
    "createdAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" DATETIME NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "owner_key" INTEGER,
    CONSTRAINT "Note_owner_key_fkey" FOREIGN KEY ("owner_key") REFERENCES "press_writers" ("writer_id") ON DELETE SET NULL ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "LogEntry" (
    "id" BIGINT NOT NULL PRIMARY KEY,
    "text" TEXT NOT NULL
);

-- CreateTable
CREATE TABLE "Sample" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "text" TEXT,
    "whole" INTEGER,
    "real" REAL,
    "flag" BOOLEAN,
    "paper" TEXT,
    "side" TEXT,
    "minutes" JSONB,
    "instant" DATETIME,
    "day" DATETIME,
    "big" BIGINT,
    "money" DECIMAL,
    "ratio" DECIMAL,
    "key" TEXT,
    "bytes" BLOB,
    "json" JSONB,
    "nested" JSONB,
    "counts" JSONB,
    "words" JSONB,
    "pair" JSONB,
    "either" JSONB
);

-- CreateTable
CREATE TABLE "Slot" (
    "room" TEXT NOT NULL,
    "day" DATETIME NOT NULL,
    "at" DATETIME NOT NULL,
    "price" DECIMAL NOT NULL,
    "serial" BIGINT NOT NULL,
    "seat" INTEGER NOT NULL,
    "open" BOOLEAN NOT NULL,
    "wing" TEXT NOT NULL,
    "key" TEXT NOT NULL,
    "remark" TEXT NOT NULL DEFAULT '',

    PRIMARY KEY ("room", "day", "at", "price", "serial", "seat", "open", "wing", "key")
);

-- CreateTable
CREATE TABLE "IdempotencyKey" (
    "id" TEXT NOT NULL PRIMARY KEY,
    "fingerprint" TEXT NOT NULL,
    "answer" TEXT NOT NULL,
    "expiresAt" DATETIME NOT NULL
);

-- CreateTable
CREATE TABLE "WriterFollows" (
    "writerId" INTEGER NOT NULL,
    "followsId" INTEGER NOT NULL,

    PRIMARY KEY ("writerId", "followsId"),
    CONSTRAINT "WriterFollows_writerId_fkey" FOREIGN KEY ("writerId") REFERENCES "press_writers" ("writer_id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "WriterFollows_followsId_fkey" FOREIGN KEY ("followsId") REFERENCES "press_writers" ("writer_id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateTable
CREATE TABLE "article_tag" (
    "article_key" INTEGER NOT NULL,
    "tag_key" TEXT NOT NULL,

    PRIMARY KEY ("article_key", "tag_key"),
    CONSTRAINT "article_tag_article_key_fkey" FOREIGN KEY ("article_key") REFERENCES "Article" ("id") ON DELETE CASCADE ON UPDATE CASCADE,
    CONSTRAINT "article_tag_tag_key_fkey" FOREIGN KEY ("tag_key") REFERENCES "Tag" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateIndex
CREATE UNIQUE INDEX "press_writers_e_mail_key" ON "press_writers"("e_mail");

-- CreateIndex
CREATE INDEX "press_writers_name_idx" ON "press_writers"("name");

-- CreateIndex
CREATE INDEX "press_writers_mentor_key_idx" ON "press_writers"("mentor_key");

-- CreateIndex
CREATE UNIQUE INDEX "Profile_writerId_key" ON "Profile"("writerId");

-- CreateIndex
CREATE INDEX "Article_authorId_idx" ON "Article"("authorId");

-- CreateIndex
CREATE INDEX "Article_editor_mail_idx" ON "Article"("editor_mail");

-- CreateIndex
CREATE INDEX "Rating_readerId_idx" ON "Rating"("readerId");

-- CreateIndex
CREATE INDEX "Note_owner_key_idx" ON "Note"("owner_key");

-- CreateIndex
CREATE INDEX "IdempotencyKey_expiresAt_idx" ON "IdempotencyKey"("expiresAt");

-- CreateIndex
CREATE INDEX "WriterFollows_followsId_idx" ON "WriterFollows"("followsId");

-- CreateIndex
CREATE INDEX "article_tag_tag_key_idx" ON "article_tag"("tag_key");
