import type { Metadata } from "next";

export { DashboardScreen as default } from "@/ui/screens/dashboard/dashboard-screen";

export const metadata: Metadata = { title: "Dashboard" };
