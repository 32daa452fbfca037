ALTER TABLE "Issue" ADD COLUMN "deletedAt" DATETIME;

CREATE TABLE "Comment" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "text" TEXT NOT NULL,
    "authorId" INTEGER NOT NULL,
    "subjectIssueId" INTEGER,
    "subjectProjectId" INTEGER,
    CONSTRAINT "Comment_authorId_fkey" FOREIGN KEY ("authorId") REFERENCES "User" ("id") ON DELETE NO ACTION ON UPDATE CASCADE,
    CONSTRAINT "Comment_subjectIssueId_fkey" FOREIGN KEY ("subjectIssueId") REFERENCES "Issue" ("id") ON DELETE NO ACTION ON UPDATE CASCADE,
    CONSTRAINT "Comment_subjectProjectId_fkey" FOREIGN KEY ("subjectProjectId") REFERENCES "Project" ("id") ON DELETE NO ACTION ON UPDATE CASCADE
);

CREATE INDEX "Comment_authorId_idx" ON "Comment"("authorId");

CREATE INDEX "Comment_subjectIssueId_idx" ON "Comment"("subjectIssueId");

CREATE INDEX "Comment_subjectProjectId_idx" ON "Comment"("subjectProjectId");
