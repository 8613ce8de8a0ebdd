export { handleHosted as GET, handleHosted as POST } from "@/server/host/hosted";
