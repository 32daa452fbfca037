-- CreateSchema
CREATE SCHEMA IF NOT EXISTS "public";

-- CreateTable
CREATE TABLE "press_writers" (
    "writer_id" SERIAL NOT NULL,
    "name" TEXT NOT NULL,
    "e_mail" TEXT NOT NULL,
    "password" TEXT,
    "homeTown" TEXT,
    "mentor_key" INTEGER,

    CONSTRAINT "press_writers_pkey" PRIMARY KEY ("writer_id")
);

-- CreateTable
CREATE TABLE "Profile" (
    "id" UUID NOT NULL,
    "bio" TEXT NOT NULL,
    "writerId" INTEGER NOT NULL,

    CONSTRAINT "Profile_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Article" (
    "id" SERIAL NOT NULL,
    "title" TEXT NOT NULL,
    "views" INTEGER NOT NULL DEFAULT 0,
    "status" TEXT NOT NULL DEFAULT 'draft',
    "section" TEXT,
    "publishedAt" TIMESTAMP(3),
    "deletedAt" TIMESTAMP(3),
    "version" INTEGER NOT NULL DEFAULT 1,
    "authorId" INTEGER NOT NULL,
    "editor_mail" TEXT,

    CONSTRAINT "Article_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Tag" (
    "id" TEXT NOT NULL,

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
    "id" TEXT NOT NULL,
    "text" TEXT NOT NULL,
    "revision" INTEGER NOT NULL DEFAULT 1,
    "createdAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "updatedAt" TIMESTAMP(3) NOT NULL DEFAULT CURRENT_TIMESTAMP,
    "owner_key" INTEGER,

    CONSTRAINT "Note_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "LogEntry" (
    "id" BIGSERIAL NOT NULL,
    "text" TEXT NOT NULL,

    CONSTRAINT "LogEntry_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Sample" (
    "id" SERIAL NOT NULL,
    "text" TEXT,
    "whole" INTEGER,
    "real" DOUBLE PRECISION,
    "flag" BOOLEAN,
    "paper" TEXT,
    "side" TEXT,
    "minutes" JSONB,
    "instant" TIMESTAMP(3),
    "day" DATE,
    "big" BIGINT,
    "money" DECIMAL(12,3),
    "ratio" DECIMAL(65,30),
    "key" UUID,
    "bytes" BYTEA,
    "json" JSONB,
    "nested" JSONB,
    "counts" JSONB,
    "words" JSONB,
    "pair" JSONB,
    "either" JSONB,

    CONSTRAINT "Sample_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "Slot" (
    "room" TEXT NOT NULL,
    "day" DATE NOT NULL,
    "at" TIMESTAMP(3) NOT NULL,
    "price" DECIMAL(15,2) NOT NULL,
    "serial" BIGINT NOT NULL,
    "seat" INTEGER NOT NULL,
    "open" BOOLEAN NOT NULL,
    "wing" TEXT NOT NULL,
    "key" UUID NOT NULL,
    "remark" TEXT NOT NULL DEFAULT '',

    CONSTRAINT "Slot_pkey" PRIMARY KEY ("room","day","at","price","serial","seat","open","wing","key")
);

-- CreateTable
CREATE TABLE "IdempotencyKey" (
    "id" TEXT NOT NULL,
    "fingerprint" TEXT NOT NULL,
    "answer" TEXT NOT NULL,
    "expiresAt" TIMESTAMP(3) NOT NULL,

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
    "tag_key" TEXT NOT NULL,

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
