// A browser runs no modules from a file that was opened by a double click. This plain script says so.

if (location.protocol === "file:") {
  const advice =
    "This map works only from a web server. To try it, run “python3 -m http.server” in its folder, and open the address that it prints.";
  document.getElementById("trouble")?.append(advice);
}
