export { handleHosted as GET, handleHosted as POST, handleHosted as PUT } from "@/server/host/hosted";
