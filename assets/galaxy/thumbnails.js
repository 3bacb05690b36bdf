// Thumbnails are fetched one by one, since neighbours in the galaxy come from all over the collection.
import { emit, on, sky } from "./state.js";

const AT_ONCE = 4; // leaves the browser a connection or two for the side panel
const KEPT = 2500;

const loaded = new Map(); // by row; null for one that failed
const loading = new Set();
let wanted = [];

on("scene", () => loaded.clear());

export const thumbnailUrl = (row) => sky.scene.thumbnailUrl.replace("{row}", row);
export const thumbnailOf = (row) => loaded.get(row);
export const isLoading = () => loading.size > 0;

/** Replaces the queue, so that nothing is fetched for a place that the user has left. */
export function want(rows) {
  wanted = rows.filter((row) => !loaded.has(row) && !loading.has(row));
  fetchMore();
}

function fetchMore() {
  for (const row of wanted.splice(0, AT_ONCE - loading.size)) {
    const image = Object.assign(new Image(), { src: thumbnailUrl(row) });
    loading.add(row);
    image
      .decode()
      .then(
        () => image,
        () => null,
      )
      .then((result) => {
        loading.delete(row);
        loaded.set(row, result);
        if (loaded.size > KEPT) loaded.delete(loaded.keys().next().value);
        fetchMore();
        emit("loaded");
      });
  }
}
