import type { Metadata } from "next";

export { SearchScreen as default } from "@/ui/screens/search/search-screen";

export const metadata: Metadata = { title: "Search" };
