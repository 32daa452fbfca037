-- AlterTable
ALTER TABLE "Artist" ADD COLUMN     "imageUrl" TEXT;
