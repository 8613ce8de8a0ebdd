export {
  handleHosted as GET,
  handleHosted as POST,
  handleHosted as PUT,
  handleHosted as PATCH,
  handleHosted as DELETE,
} from "@/server/host/hosted";
