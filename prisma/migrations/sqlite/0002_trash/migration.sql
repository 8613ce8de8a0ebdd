-- The columns are added in place. Prisma would rebuild the table, which takes minutes on a large store.
ALTER TABLE "Item" ADD COLUMN "generatedKey" BOOLEAN NOT NULL DEFAULT false;
ALTER TABLE "Item" ADD COLUMN "repostedAt" DATETIME;
ALTER TABLE "Item" ADD COLUMN "importedAt" DATETIME;

-- CreateTable
CREATE TABLE "Tombstone" (
    "providerId" INTEGER NOT NULL,
    "key" TEXT NOT NULL,
    "hash" TEXT,
    "byOwner" BOOLEAN NOT NULL,
    "createdAt" DATETIME NOT NULL,

    PRIMARY KEY ("providerId", "key")
);

-- CreateTable
CREATE TABLE "Trash" (
    "id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "kind" TEXT NOT NULL,
    "providerId" INTEGER NOT NULL,
    "name" TEXT NOT NULL,
    "items" INTEGER NOT NULL DEFAULT 0,
    "state" TEXT NOT NULL,
    "wasPaused" BOOLEAN NOT NULL DEFAULT false,
    "provider" TEXT,
    "deletedAt" DATETIME NOT NULL
);

-- CreateTable
CREATE TABLE "TrashedItem" (
    "itemId" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT,
    "trashId" INTEGER NOT NULL,
    "item" TEXT NOT NULL,
    CONSTRAINT "TrashedItem_trashId_fkey" FOREIGN KEY ("trashId") REFERENCES "Trash" ("id") ON DELETE CASCADE ON UPDATE CASCADE
);

-- CreateIndex
CREATE INDEX "Trash_providerId_idx" ON "Trash"("providerId");

-- CreateIndex
CREATE INDEX "Trash_state_id_idx" ON "Trash"("state", "id");

-- CreateIndex
CREATE INDEX "TrashedItem_trashId_itemId_idx" ON "TrashedItem"("trashId", "itemId");

-- When these keys were purged was not recorded, so they count as purged now.
INSERT INTO "Tombstone" ("providerId", "key", "byOwner", "createdAt")
SELECT "providerId", "key", false, strftime('%Y-%m-%dT%H:%M:%f+00:00', 'now') FROM "Purged";
DROP TABLE "Purged";
