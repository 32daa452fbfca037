SET LOCAL TIME ZONE 'UTC';

ALTER TABLE "Issue" ADD COLUMN     "deletedAt" TIMESTAMP(3);

CREATE TABLE "Comment" (
    "id" SERIAL NOT NULL,
    "text" TEXT NOT NULL,
    "authorId" INTEGER NOT NULL,
    "subjectIssueId" INTEGER,
    "subjectProjectId" INTEGER,

    CONSTRAINT "Comment_pkey" PRIMARY KEY ("id")
);

CREATE INDEX "Comment_authorId_idx" ON "Comment"("authorId");

CREATE INDEX "Comment_subjectIssueId_idx" ON "Comment"("subjectIssueId");

CREATE INDEX "Comment_subjectProjectId_idx" ON "Comment"("subjectProjectId");

ALTER TABLE "Comment" ADD CONSTRAINT "Comment_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User"("id") ON DELETE NO ACTION ON UPDATE CASCADE;

ALTER TABLE "Comment" ADD CONSTRAINT "Comment_subjectIssueId_fkey" FOREIGN KEY ("subjectIssueId") REFERENCES "Issue"("id") ON DELETE NO ACTION ON UPDATE CASCADE;

ALTER TABLE "Comment" ADD CONSTRAINT "Comment_subjectProjectId_fkey" FOREIGN KEY ("subjectProjectId") REFERENCES "Project"("id") ON DELETE NO ACTION ON UPDATE CASCADE;
