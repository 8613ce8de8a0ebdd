import type { Metadata } from "next";

export { MappingsScreen as default } from "@/ui/screens/mappings/mappings-screen";

export const metadata: Metadata = { title: "Mappings" };
