// A notebook links to the address that the site was built for. If the site has been
// put somewhere else, mend the address as the notebook is downloaded.
{
  const built = document.currentScript.dataset.site;
  const here = new URL("..", document.currentScript.src).href;
  const link = document.querySelector(".btn-download-notebook-button");
  link.download = link.href.split("/").pop();
  if (built !== here && location.protocol !== "file:")
    link.addEventListener("click", async (event) => {
      event.preventDefault();
      const text = (await (await fetch(link.href)).text()).replaceAll(built, here);
      const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
      Object.assign(document.createElement("a"), { href, download: link.download }).click();
    });
}
