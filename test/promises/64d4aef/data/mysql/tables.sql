SET sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES,NO_BACKSLASH_ESCAPES');
-- CreateSchema


-- CreateTable
CREATE TABLE "press_writers" (
    "writer_id" INTEGER AUTO_INCREMENT NOT NULL,
    "name" VARCHAR(191) NOT NULL,
    "e_mail" VARCHAR(191) NOT NULL,
    "password" LONGTEXT,
    "homeTown" LONGTEXT,
    "mentor_key" INTEGER,

    CONSTRAINT "press_writers_pkey" PRIMARY KEY ("writer_id")
);

-- CreateTable
CREATE TABLE "Profile" (
    "id" CHAR(36) NOT NULL,
    "bio" LONGTEXT NOT NULL,
    "writerId" INTEGER NOT NULL,

    CONSTRAINT "Profile_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Article" (
    "id" INTEGER AUTO_INCREMENT NOT NULL,
    "title" VARCHAR(200) NOT NULL,
    "views" INTEGER NOT NULL DEFAULT 0,
    "status" VARCHAR(191) NOT NULL DEFAULT 'draft',
    "section" LONGTEXT,
    "publishedAt" DATETIME(3),
    "deletedAt" DATETIME(3),
    "version" INTEGER NOT NULL DEFAULT 1,
    "authorId" INTEGER NOT NULL,
    "editor_mail" VARCHAR(191),

    CONSTRAINT "Article_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Tag" (
    "id" VARCHAR(255) NOT NULL,

    CONSTRAINT "Tag_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Rating" (
    "stars" INTEGER NOT NULL,
    "articleId" INTEGER NOT NULL,
    "readerId" INTEGER NOT NULL,

    CONSTRAINT "Rating_pkey" PRIMARY KEY ("articleId","readerId")
);

-- CreateTable
CREATE TABLE "Note" (
    "id" VARCHAR(255) NOT NULL,
    "text" LONGTEXT NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 1,
    "createdAt" DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
    "updatedAt" DATETIME(3) NOT NULL DEFAULT CURRENT_TIMESTAMP(3),
    "owner_key" INTEGER,

    CONSTRAINT "Note_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "LogEntry" (
    "id" BIGINT AUTO_INCREMENT NOT NULL,
    "text" LONGTEXT NOT NULL,

    CONSTRAINT "LogEntry_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Sample" (
    "id" INTEGER AUTO_INCREMENT NOT NULL,
    "text" LONGTEXT,
    "whole" INTEGER,
    "real" DOUBLE PRECISION,
    "flag" BOOLEAN,
    "paper" VARCHAR(191),
    "side" VARCHAR(191),
    "minutes" JSON,
    "instant" DATETIME(3),
    "day" DATE,
    "big" BIGINT,
    "money" DECIMAL(12,3),
    "ratio" DECIMAL(65,30),
    "key" CHAR(36),
    "bytes" LONGBLOB,
    "json" JSON,
    "nested" JSON,
    "counts" JSON,
    "words" JSON,
    "pair" JSON,
    "either" JSON,

    CONSTRAINT "Sample_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Slot" (
    "room" VARCHAR(191) NOT NULL,
    "day" DATE NOT NULL,
    "at" DATETIME(3) NOT NULL,
    "price" DECIMAL(15,2) NOT NULL,
    "serial" BIGINT NOT NULL,
    "seat" INTEGER NOT NULL,
    "open" BOOLEAN NOT NULL,
    "wing" VARCHAR(191) NOT NULL,
    "key" CHAR(36) NOT NULL,
    "remark" LONGTEXT NOT NULL,

    CONSTRAINT "Slot_pkey" PRIMARY KEY ("room","day","at","price","serial","seat","open","wing","key")
);

-- CreateTable
CREATE TABLE "IdempotencyKey" (
    "id" VARCHAR(255) NOT NULL,
    "fingerprint" VARCHAR(191) NOT NULL,
    "answer" LONGTEXT NOT NULL,
    "expiresAt" DATETIME(3) NOT NULL,

    CONSTRAINT "IdempotencyKey_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "WriterFollows" (
    "writerId" INTEGER NOT NULL,
    "followsId" INTEGER NOT NULL,

    CONSTRAINT "WriterFollows_pkey" PRIMARY KEY ("writerId","followsId")
);

-- CreateTable
CREATE TABLE "article_tag" (
    "article_key" INTEGER NOT NULL,
    "tag_key" VARCHAR(255) NOT NULL,

    CONSTRAINT "article_tag_pkey" PRIMARY KEY ("article_key","tag_key")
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

-- AddForeignKey
ALTER TABLE "press_writers" ADD CONSTRAINT "press_writers_mentor_key_fkey" FOREIGN KEY ("mentor_key") REFERENCES "press_writers"("writer_id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Profile" ADD CONSTRAINT "Profile_writerId_fkey" FOREIGN KEY ("writerId") REFERENCES "press_writers"("writer_id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Article" ADD CONSTRAINT "Article_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "press_writers"("writer_id") ON DELETE NO ACTION ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Article" ADD CONSTRAINT "Article_editor_mail_fkey" FOREIGN KEY ("editor_mail") REFERENCES "press_writers"("e_mail") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Rating" ADD CONSTRAINT "Rating_articleId_fkey" FOREIGN KEY ("articleId") REFERENCES "Article"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Rating" ADD CONSTRAINT "Rating_readerId_fkey" FOREIGN KEY ("readerId") REFERENCES "press_writers"("writer_id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "Note" ADD CONSTRAINT "Note_owner_key_fkey" FOREIGN KEY ("owner_key") REFERENCES "press_writers"("writer_id") ON DELETE SET NULL ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "WriterFollows" ADD CONSTRAINT "WriterFollows_writerId_fkey" FOREIGN KEY ("writerId") REFERENCES "press_writers"("writer_id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "WriterFollows" ADD CONSTRAINT "WriterFollows_followsId_fkey" FOREIGN KEY ("followsId") REFERENCES "press_writers"("writer_id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "article_tag" ADD CONSTRAINT "article_tag_article_key_fkey" FOREIGN KEY ("article_key") REFERENCES "Article"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- AddForeignKey
ALTER TABLE "article_tag" ADD CONSTRAINT "article_tag_tag_key_fkey" FOREIGN KEY ("tag_key") REFERENCES "Tag"("id") ON DELETE CASCADE ON UPDATE CASCADE;
