-- AlterTable
ALTER TABLE "Item" ADD COLUMN     "generatedKey" BOOLEAN NOT NULL DEFAULT false,
ADD COLUMN     "importedAt" TIMESTAMP(3),
ADD COLUMN     "repostedAt" TIMESTAMP(3);

-- CreateTable
CREATE TABLE "Tombstone" (
    "providerId" BIGINT NOT NULL,
    "key" TEXT NOT NULL,
    "hash" TEXT,
    "byOwner" BOOLEAN NOT NULL,
    "createdAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Tombstone_pkey" PRIMARY KEY ("providerId","key")
);

-- CreateTable
CREATE TABLE "Trash" (
    "id" BIGSERIAL NOT NULL,
    "kind" TEXT NOT NULL,
    "providerId" BIGINT NOT NULL,
    "name" TEXT NOT NULL,
    "items" INTEGER NOT NULL DEFAULT 0,
    "state" TEXT NOT NULL,
    "wasPaused" BOOLEAN NOT NULL DEFAULT false,
    "provider" TEXT,
    "deletedAt" TIMESTAMP(3) NOT NULL,

    CONSTRAINT "Trash_pkey" PRIMARY KEY ("id")
);

-- CreateTable
CREATE TABLE "TrashedItem" (
    "itemId" BIGINT NOT NULL,
    "trashId" BIGINT NOT NULL,
    "item" TEXT NOT NULL,

    CONSTRAINT "TrashedItem_pkey" PRIMARY KEY ("itemId")
);

-- CreateIndex
CREATE INDEX "Trash_providerId_idx" ON "Trash"("providerId");

-- CreateIndex
CREATE INDEX "Trash_state_id_idx" ON "Trash"("state", "id");

-- CreateIndex
CREATE INDEX "TrashedItem_trashId_itemId_idx" ON "TrashedItem"("trashId", "itemId");

-- AddForeignKey
ALTER TABLE "TrashedItem" ADD CONSTRAINT "TrashedItem_trashId_fkey" FOREIGN KEY ("trashId") REFERENCES "Trash"("id") ON DELETE CASCADE ON UPDATE CASCADE;

-- When these keys were purged was not recorded, so they count as purged now.
INSERT INTO "Tombstone" ("providerId", "key", "byOwner", "createdAt")
SELECT "providerId", "key", false, now() AT TIME ZONE 'UTC' FROM "Purged";
DROP TABLE "Purged";
