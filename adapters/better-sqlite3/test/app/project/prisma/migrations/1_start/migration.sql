CREATE TABLE "artist" ("id" INTEGER NOT NULL PRIMARY KEY AUTOINCREMENT, "name" TEXT NOT NULL);
CREATE UNIQUE INDEX "artist_name_key" ON "artist"("name");

CREATE TABLE "album" (
    "id" BIGINT NOT NULL PRIMARY KEY,
    "artistId" INTEGER NOT NULL,
    "cover" BLOB NOT NULL,
    CONSTRAINT "album_artistId_fkey" FOREIGN KEY ("artistId") REFERENCES "artist" ("id") ON DELETE CASCADE
);
