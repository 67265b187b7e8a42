//! From the image that a document names to its pixels.

use std::io;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Instant;

use placegraph_iiif::place::SheetImage;
use placegraph_io::notices::Notices;
use placegraph_io::source::fetch::{Client, Policy, is_refusal};
use placegraph_jsonld::iri;
use placegraph_text::digest::Digest;
use quick_cache::sync::Cache;

use super::cache::{ByteCache, Weighed, byte_cache};
use super::codec::{Encoded, bytes_of_data_url};
use super::downloads::{Body, Download, Downloads, Origin, Part};
use super::problems::{Cause, Problem};
use super::pyramid::{Block, Level, Pyramid, Window};
use super::raster::Raster;
use super::service::{Service, base_of};

const RASTER_CACHE_BYTES: u64 = 384 << 20;
const IMAGES_KEPT: usize = 10_000;

/// Unless `--max-download` says otherwise.
const MAX_FILE_BYTES: u64 = 64 << 20;
const MAX_INFO_BYTES: u64 = 1 << 20;

/// Of files with more pixels than this, one is decoded at a time.
const LARGE_PIXELS: usize = 1 << 22;

/// Stands for the URL in messages.
const EMBEDDED: &str = "the data: URL";

impl Weighed for Arc<Raster> {
    fn bytes(&self) -> usize {
        size_of_val(&self.pixels[..])
    }
}

/// An image service or a file, which any number of maps may share.
pub(super) struct Image {
    origin: Arc<Origin>,
    /// Of the file, or the base of the service.
    url: String,
    is_service: bool,
    layout: OnceLock<Layout>,
}

#[derive(Clone)]
struct Layout {
    service: Option<Arc<Service>>,
    pyramid: Arc<Pyramid>,
}

/// An image whose size is known.
pub(super) struct Opened {
    image: Arc<Image>,
    service: Option<Arc<Service>>,
    pub pyramid: Arc<Pyramid>,
}

impl Opened {
    /// For messages.
    pub(super) fn name(&self) -> &str {
        &self.image.origin.name
    }

    /// Of what a server sends for a block, in pixels and in bytes alike. Some ignore the size that is asked for.
    fn allowance(&self, block: Block) -> usize {
        LARGE_PIXELS + 4 * self.pyramid.levels[block.level].block_pixels()
    }
}

/// A block as it is at hand.
pub(super) enum Content {
    Decoded(Arc<Raster>),
    Encoded(Body),
}

pub(super) struct Images {
    /// None unless fetching is allowed.
    client: Option<Arc<Client>>,
    downloads: Arc<Downloads>,
    known: Cache<Digest, Arc<Image>>,
    /// By the number of halvings too, so that a view of many large files keeps only small copies in use.
    rasters: ByteCache<(Digest, Block, u32), Arc<Raster>>,
    decoding_large: Mutex<()>,
}

impl Images {
    pub(super) fn new(client: Option<Arc<Client>>, notices: &Notices) -> Self {
        let policy = client.as_ref().map_or_else(Policy::default, |client| client.policy().clone());
        client.iter().for_each(|client| client.heed_robots(notices));
        Self {
            client,
            downloads: Arc::new(Downloads::new(&policy)),
            known: Cache::new(IMAGES_KEPT),
            rasters: byte_cache(RASTER_CACHE_BYTES),
            decoding_large: Mutex::default(),
        }
    }

    pub(crate) fn may_read(&self, image: &SheetImage) -> bool {
        self.client.is_some() || image.file.as_deref().is_some_and(iri::is_data)
    }

    /// The ways to get an image that are allowed, the best first.
    pub(super) fn sources(&self, image: &SheetImage) -> Vec<Arc<Image>> {
        let service = image.service.as_deref().filter(|_| self.client.is_some()).map(|id| (base_of(id), true));
        let file = image.file.as_deref().filter(|_| self.may_read(image)).map(|url| (url, false));
        let source = |(url, is_service): (&str, bool)| {
            let key = Digest::of(&[url.as_bytes(), &[is_service.into()]]);
            let name = if iri::is_data(url) { EMBEDDED } else { url };
            let new = || {
                let origin = Arc::new(self.downloads.origin(key, name.to_owned()));
                Ok::<_, ()>(Arc::new(Image { origin, url: url.to_owned(), is_service, layout: OnceLock::new() }))
            };
            self.known.get_or_insert_with(&key, new).ok()
        };
        service.into_iter().chain(file).filter_map(source).collect()
    }

    /// The first of `sources` that its server has.
    pub(super) async fn open(&self, sources: &[Arc<Image>], deadline: Instant) -> Result<Opened, Problem> {
        let mut first = None;
        for image in sources {
            match self.layout(image, deadline).await {
                Ok(Layout { service, pyramid }) => return Ok(Opened { image: image.clone(), service, pyramid }),
                Err(problem) if problem.cause != Cause::Refusal => return Err(problem),
                Err(problem) => first = first.or(Some(problem)),
            }
        }
        Err(first.unwrap_or_else(|| Problem::new(Cause::Refusal, "its image is fetched only with --fetch-images")))
    }

    async fn layout(&self, image: &Arc<Image>, deadline: Instant) -> Result<Layout, Problem> {
        if let Some(layout) = image.layout.get() {
            return Ok(layout.clone());
        }
        let origin = image.origin.clone();
        let (service, pyramid) = if let Some(client) = self.client.clone().filter(|_| image.is_service) {
            let url = format!("{}/info.json", image.url);
            let asked = url.clone();
            let fetch = move || {
                client.get(&asked, client.max_bytes(MAX_INFO_BYTES)).map(|it| it.bytes).map_err(|error| (asked, error))
            };
            let info = self.downloads.wait(&origin, self.downloads.start(&origin, Part::Info, fetch), deadline).await?;
            let reject = |why| self.downloads.reject(&origin, Part::Info, Problem::refused(&url, why));
            Service::read(&image.url, &info)
                .map(|(service, pyramid)| (Some(Arc::new(service)), pyramid))
                .map_err(reject)?
        } else {
            let file = self.downloads.wait(&origin, self.download_file(image), deadline).await?;
            let reject = |why| self.downloads.reject(&origin, Part::File, Problem::failed(&origin.name, why));
            let (width, height) = Encoded::open(&file).map(|it| (it.width as f64, it.height as f64)).map_err(reject)?;
            (None, Pyramid::new(width, height, vec![Level { width, height, block: None }]))
        };
        Ok(image.layout.get_or_init(|| Layout { service, pyramid: Arc::new(pyramid) }).clone())
    }

    fn download_file(&self, image: &Arc<Image>) -> Download {
        let (client, file) = (self.client.clone(), image.clone());
        self.downloads.start(&image.origin, Part::File, move || {
            match client.filter(|_| !iri::is_data(&file.url)) {
                Some(client) => client.get_image(&file.url, client.max_bytes(MAX_FILE_BYTES)),
                None => bytes_of_data_url(&file.url).map_err(io::Error::other),
            }
            .map_err(|error| (file.origin.name.clone(), error))
        })
    }

    fn download_block(&self, opened: &Opened, block: Block) -> Download {
        let Some((client, service)) = self.client.clone().zip(opened.service.clone()) else {
            return self.download_file(&opened.image);
        };
        let pyramid = opened.pyramid.clone();
        let max_bytes = client.max_bytes(MAX_FILE_BYTES.min(opened.allowance(block) as u64));
        self.downloads.start(&opened.image.origin, Part::Block(block), move || {
            let mut first = None;
            for (way, url) in service.urls(&pyramid, block) {
                match client.get_image(&url, max_bytes) {
                    Ok(bytes) => {
                        service.prefer(way);
                        return Ok(bytes);
                    }
                    Err(error) if !is_refusal(&error) => return Err((url, error)),
                    Err(error) => first = first.or(Some((url, error))),
                }
            }
            Err(first.expect("every block has a canonical URL"))
        })
    }

    /// The blocks of a window in their order. All are asked for before any is waited for.
    pub(super) async fn contents(
        &self,
        opened: &Opened,
        window: &Window,
        deadline: Instant,
    ) -> Vec<Result<Content, Problem>> {
        let start = |block| {
            let decoded = self.rasters.get(&(opened.image.origin.image, block, window.halvings));
            decoded.ok_or_else(|| self.download_block(opened, block))
        };
        let started: Vec<_> = window.blocks().map(start).collect();
        let mut contents = Vec::with_capacity(started.len());
        for block in started {
            contents.push(match block {
                Ok(raster) => Ok(Content::Decoded(raster)),
                Err(download) => {
                    self.downloads.wait(&opened.image.origin, download, deadline).await.map(Content::Encoded)
                }
            });
        }
        contents
    }

    /// The pixels of a window, which are clear where a block is missing; and why the first such block is.
    pub(super) fn assemble(
        &self,
        opened: &Opened,
        window: &Window,
        contents: Vec<Result<Content, Problem>>,
    ) -> (Raster, Option<Problem>) {
        let (mut whole, mut problem) = (Raster::clear(window.columns.len(), window.rows.len()), None);
        for (block, content) in window.blocks().zip(contents) {
            let raster = content.and_then(|content| match content {
                Content::Decoded(raster) => Ok(raster),
                Content::Encoded(body) => self.decoded(opened, block, window.halvings, &body),
            });
            match raster {
                Ok(raster) => {
                    let corner = (block.column * window.block_size.0, block.row * window.block_size.1);
                    whole.copy_from(&raster, corner, (window.columns.start, window.rows.start));
                }
                Err(missing) => problem = problem.or(Some(missing)),
            }
        }
        (whole, problem)
    }

    fn decoded(&self, opened: &Opened, block: Block, halvings: u32, body: &[u8]) -> Result<Arc<Raster>, Problem> {
        self.rasters.get_or_insert_with(&(opened.image.origin.image, block, halvings), || {
            if let Some(fewer) = halvings.checked_sub(1) {
                return Ok(Arc::new(self.decoded(opened, block, fewer, body)?.halved()));
            }
            let decode = || {
                let encoded = Encoded::open(body)?;
                let (width, height) = (encoded.width, encoded.height);
                if width * height > opened.allowance(block) {
                    return Err(format!("it has {width} × {height} pixels, far more than were asked for"));
                }
                let is_large = width * height > LARGE_PIXELS;
                let _turn = is_large.then(|| self.decoding_large.lock().unwrap_or_else(PoisonError::into_inner));
                let area = opened.pyramid.levels[block.level].area_of(block);
                Ok(Arc::new(encoded.decode()?.resized(area.width(), area.height())))
            };
            decode().map_err(|why: String| {
                let url = opened.service.as_ref().and_then(|it| it.urls(&opened.pyramid, block).into_iter().next());
                let (part, url) =
                    url.map_or((Part::File, opened.image.origin.name.clone()), |(_, url)| (Part::Block(block), url));
                self.downloads.reject(&opened.image.origin, part, Problem::failed(&url, why))
            })
        })
    }
}
