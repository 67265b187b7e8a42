//! From the image that a document names to its pixels.

use std::convert::Infallible;
use std::io;
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Instant;

use placegraph_iiif::place::{MapSheet, SheetImage, Units};
use placegraph_io::notices::Notices;
use placegraph_io::source::fetch::{Client, FetchPolicy, is_refusal};
use placegraph_jsonld::iri;
use placegraph_text::digest::Digest;
use placegraph_text::quoting::Quoted;
use quick_cache::sync::Cache;

use super::cache::{ByteCache, Weighed, byte_cache};
use super::codec::{EncodedImage, ImageError, bytes_of_data_url};
use super::downloads::{Downloads, FailedFetch, FetchedFile, ImagePart, ImageQueue, PendingDownload};
use super::orientation::Aspect;
use super::problems::{Cause, Problem};
use super::pyramid::{Block, Pyramid, PyramidLevel, Window};
use super::raster::{Corner, Raster};
use super::service::{ImageService, base_of};
use crate::locking::lock;

/// The room for decoded blocks.
const RASTER_CACHE_BYTES: u64 = 384 << 20;
const IMAGES_KEPT: usize = 10_000;

/// The largest image file, unless `--max-download` says otherwise.
const MAX_FILE_BYTES: u64 = 64 << 20;
/// The largest `info.json`, unless `--max-download` says otherwise.
const MAX_INFO_BYTES: u64 = 1 << 20;

/// Files with more pixels than this are decoded one at a time, to bound the memory in use.
const LARGE_PIXELS: usize = 1 << 22;

/// What messages call an image that a document holds, since its URL is the whole image.
const EMBEDDED: &str = "the data: URL";

const NOT_FETCHED: &str = "its image is fetched only with --fetch-images";

impl Weighed for Arc<Raster> {
    fn bytes(&self) -> usize {
        size_of_val(&self.pixels[..])
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum ImageKind {
    /// With the aspect that the document states, which decides whether the file is turned.
    File(Aspect),
    Service,
}

impl ImageKind {
    fn file_of(image: &SheetImage) -> Self {
        Self::File(match image.units {
            Units::Stated(width, height) | Units::Stretched(width, height) => Aspect::of(width, height),
            Units::Pixels => Aspect::Neither,
        })
    }

    /// A byte that differs for each kind, for the keys of caches.
    fn byte(self) -> u8 {
        match self {
            Self::File(aspect) => aspect as u8,
            Self::Service => u8::MAX,
        }
    }
}

/// An image service or a file, which any number of maps may share.
pub(super) struct Image {
    queue: Arc<ImageQueue>,
    /// The URL of the file, or the base URL of the service.
    url: String,
    kind: ImageKind,
    /// Set when the image is first opened.
    layout: OnceLock<ImageLayout>,
}

/// What an `info.json`, or the header of a file, says of an image.
#[derive(Clone)]
pub(super) struct ImageLayout {
    /// None for a file.
    service: Option<Arc<ImageService>>,
    pub pyramid: Arc<Pyramid>,
}

/// An image whose size is known.
pub(super) struct OpenedImage {
    image: Arc<Image>,
    pub layout: ImageLayout,
}

impl OpenedImage {
    /// What messages call the image.
    pub(super) fn name(&self) -> &str {
        &self.image.queue.name
    }

    /// The most that a server may send for a block, in pixels and in bytes alike. It is generous, because some servers
    /// ignore the size that is asked for.
    fn allowance(&self, block: Block) -> usize {
        LARGE_PIXELS + 4 * self.layout.pyramid.levels[block.level].block_pixels()
    }

    /// Adds what the service's `info.json` tells of why a block may have been refused.
    fn explained(&self, problem: Problem) -> Problem {
        match self.layout.service.as_ref().and_then(|service| service.unread_format()) {
            Some(format) if problem.cause == Cause::Refusal => {
                let message = format!("{}; the service prefers {}, which is not read", problem.message, Quoted(format));
                Problem::new(Cause::Refusal, message)
            }
            _ => problem,
        }
    }

    fn raster_key(&self, block: Block, halvings: u32) -> RasterKey {
        RasterKey { image: self.image.queue.image, block, halvings }
    }
}

/// A block in the form in which it is at hand.
pub(super) enum BlockContent {
    Decoded(Arc<Raster>),
    Encoded(Arc<FetchedFile>),
}

/// A block that has been asked for.
enum RequestedBlock {
    Cached(Arc<Raster>),
    Downloading(PendingDownload),
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct RasterKey {
    image: Digest,
    block: Block,
    /// Each halving is cached by itself, so that a view of many large files keeps only small copies in use.
    halvings: u32,
}

/// All the images that tiles have asked for, and their decoded blocks.
pub(super) struct Images {
    /// None unless fetching is allowed.
    client: Option<Arc<Client>>,
    downloads: Arc<Downloads>,
    known: Cache<Digest, Arc<Image>>,
    rasters: ByteCache<RasterKey, Arc<Raster>>,
    /// Held while a file of more than [`LARGE_PIXELS`] is decoded.
    decoding_large: Mutex<()>,
}

impl Images {
    pub(super) fn new(client: Option<Arc<Client>>, notices: &Notices) -> Self {
        let policy = client.as_ref().map_or_else(FetchPolicy::default, |client| client.policy().clone());
        if let Some(client) = &client {
            client.heed_robots(notices);
        }
        Self {
            client,
            downloads: Arc::new(Downloads::new(&policy)),
            known: Cache::new(IMAGES_KEPT),
            rasters: byte_cache(RASTER_CACHE_BYTES),
            decoding_large: Mutex::default(),
        }
    }

    /// Whether fetching is allowed, or else the document holds the image in a `data:` URL.
    pub(super) fn may_read(&self, image: &SheetImage) -> bool {
        self.client.is_some() || image.file.as_deref().is_some_and(iri::is_data)
    }

    pub(super) fn may_read_any(&self, sheet: &MapSheet) -> bool {
        sheet.images.iter().any(|image| self.may_read(image))
    }

    /// The allowed ways to get an image: first its service, and then its file.
    pub(super) fn sources(&self, image: &SheetImage) -> Vec<Arc<Image>> {
        let mut sources = Vec::new();
        if let Some(id) = image.service.as_deref()
            && self.client.is_some()
        {
            sources.push(self.image_at(base_of(id), ImageKind::Service));
        }
        if let Some(url) = image.file.as_deref()
            && self.may_read(image)
        {
            sources.push(self.image_at(url, ImageKind::file_of(image)));
        }
        sources
    }

    /// The one [`Image`] that all maps share for this URL.
    fn image_at(&self, url: &str, kind: ImageKind) -> Arc<Image> {
        let key = Digest::of(&[url.as_bytes(), &[kind.byte()]]);
        let Ok(image) = self.known.get_or_insert_with(&key, || {
            let name = if iri::is_data(url) { EMBEDDED } else { url };
            let queue = Arc::new(self.downloads.queue_for(key, name.to_owned()));
            Ok::<_, Infallible>(Arc::new(Image { queue, url: url.to_owned(), kind, layout: OnceLock::new() }))
        });
        image
    }

    /// Opens the first of `sources` that is not refused. Any other problem ends the search.
    pub(super) async fn open(&self, sources: &[Arc<Image>], deadline: Instant) -> Result<OpenedImage, Problem> {
        let mut first_refusal = None;
        for image in sources {
            match self.layout(image, deadline).await {
                Ok(layout) => return Ok(OpenedImage { image: image.clone(), layout }),
                Err(problem) if problem.cause != Cause::Refusal => return Err(problem),
                Err(refusal) => first_refusal = first_refusal.or(Some(refusal)),
            }
        }
        Err(first_refusal.unwrap_or_else(|| Problem::new(Cause::Refusal, NOT_FETCHED)))
    }

    async fn layout(&self, image: &Arc<Image>, deadline: Instant) -> Result<ImageLayout, Problem> {
        if let Some(layout) = image.layout.get() {
            return Ok(layout.clone());
        }
        let layout = match (image.kind, &self.client) {
            (ImageKind::File(stated), _) => self.layout_of_file(image, stated, deadline).await?,
            (ImageKind::Service, Some(client)) => self.layout_of_service(client.clone(), image, deadline).await?,
            (ImageKind::Service, None) => return Err(Problem::new(Cause::Refusal, NOT_FETCHED)),
        };
        Ok(image.layout.get_or_init(|| layout).clone())
    }

    async fn layout_of_service(
        &self,
        client: Arc<Client>,
        image: &Image,
        deadline: Instant,
    ) -> Result<ImageLayout, Problem> {
        let url = format!("{}/info.json", image.url);
        let fetch = move || match client.get(&url, client.max_bytes(MAX_INFO_BYTES)) {
            Ok(fetched) => Ok(FetchedFile { url: fetched.base, bytes: fetched.bytes }),
            Err(error) => Err(FailedFetch { url, error }),
        };
        let download = self.downloads.start(&image.queue, ImagePart::Info, Box::new(fetch));
        let info = self.downloads.wait(&image.queue, download, deadline).await?;
        match ImageService::read(&image.url, &info) {
            Ok((service, pyramid)) => Ok(ImageLayout { service: Some(Arc::new(service)), pyramid: Arc::new(pyramid) }),
            // It counts as a refusal, so that the image's file is tried instead.
            Err(why) => Err(self.downloads.reject(&image.queue, ImagePart::Info, Problem::refused(&info.url, why))),
        }
    }

    /// A file is a pyramid of one level, which is one block.
    async fn layout_of_file(
        &self,
        image: &Arc<Image>,
        stated: Aspect,
        deadline: Instant,
    ) -> Result<ImageLayout, Problem> {
        let queue = &image.queue;
        let file = self.downloads.wait(queue, self.download_file(image), deadline).await?;
        let header = EncodedImage::open(&file.bytes)
            .map_err(|why| self.downloads.reject(queue, ImagePart::File, Problem::failed(&queue.name, why)))?;
        let (width, height) = header.stated_as(stated).shown_size();
        let (width, height) = (width as f64, height as f64);
        let pyramid = Pyramid::new(width, height, vec![PyramidLevel::whole(width, height)]);
        Ok(ImageLayout { service: None, pyramid: Arc::new(pyramid) })
    }

    fn download_file(&self, image: &Arc<Image>) -> PendingDownload {
        let client = self.client.clone();
        let file = image.clone();
        let fetch = move || {
            let bytes = match client {
                Some(client) if !iri::is_data(&file.url) => {
                    client.get_image(&file.url, client.max_bytes(MAX_FILE_BYTES))
                }
                _ => bytes_of_data_url(&file.url).map_err(io::Error::other),
            };
            let url = file.queue.name.clone();
            match bytes {
                Ok(bytes) => Ok(FetchedFile { url, bytes }),
                Err(error) => Err(FailedFetch { url, error }),
            }
        };
        self.downloads.start(&image.queue, ImagePart::File, Box::new(fetch))
    }

    fn download_block(&self, opened: &OpenedImage, block: Block) -> PendingDownload {
        let (Some(client), Some(service)) = (self.client.clone(), opened.layout.service.clone()) else {
            return self.download_file(&opened.image);
        };
        let pyramid = opened.layout.pyramid.clone();
        let max_bytes = client.max_bytes(MAX_FILE_BYTES.min(opened.allowance(block) as u64));
        let fetch = move || fetch_block(&client, &service, &pyramid, block, max_bytes);
        self.downloads.start(&opened.image.queue, ImagePart::Block(block), Box::new(fetch))
    }

    /// The blocks of a window, in the order of [`Window::blocks`]. All are asked for before any is waited for.
    pub(super) async fn contents(
        &self,
        opened: &OpenedImage,
        window: &Window,
        deadline: Instant,
    ) -> Vec<Result<BlockContent, Problem>> {
        let requests: Vec<_> = window.blocks().map(|block| self.request(opened, block, window.halvings)).collect();
        let mut contents = Vec::with_capacity(requests.len());
        for request in requests {
            contents.push(match request {
                RequestedBlock::Cached(raster) => Ok(BlockContent::Decoded(raster)),
                RequestedBlock::Downloading(download) => {
                    let file = self.downloads.wait(&opened.image.queue, download, deadline).await;
                    file.map(BlockContent::Encoded).map_err(|problem| opened.explained(problem))
                }
            });
        }
        contents
    }

    fn request(&self, opened: &OpenedImage, block: Block, halvings: u32) -> RequestedBlock {
        match self.rasters.get(&opened.raster_key(block, halvings)) {
            Some(raster) => RequestedBlock::Cached(raster),
            None => RequestedBlock::Downloading(self.download_block(opened, block)),
        }
    }

    /// The pixels of a window, which are clear where a block is missing; and why the first such block is missing.
    pub(super) fn assemble(
        &self,
        opened: &OpenedImage,
        window: &Window,
        contents: Vec<Result<BlockContent, Problem>>,
    ) -> (Raster, Option<Problem>) {
        let mut whole = Raster::clear(window.columns.len(), window.rows.len());
        let window_corner = Corner { left: window.columns.start, top: window.rows.start };
        let mut first_problem = None;
        for (block, content) in window.blocks().zip(contents) {
            let raster = content.and_then(|content| match content {
                BlockContent::Decoded(raster) => Ok(raster),
                BlockContent::Encoded(file) => self.decoded(opened, block, window.halvings, &file),
            });
            match raster {
                Ok(raster) => whole.copy_from(window_corner, &raster, window.corner_of(block)),
                Err(problem) => first_problem = first_problem.or(Some(problem)),
            }
        }
        (whole, first_problem)
    }

    /// A block after some halvings: from the cache, or by halving the next larger copy, or by decoding `file`.
    fn decoded(
        &self,
        opened: &OpenedImage,
        block: Block,
        halvings: u32,
        file: &FetchedFile,
    ) -> Result<Arc<Raster>, Problem> {
        self.rasters.get_or_insert_with(&opened.raster_key(block, halvings), || {
            let raster = match halvings.checked_sub(1) {
                Some(fewer) => self.decoded(opened, block, fewer, file)?.halved(),
                None => self.decode(opened, block, file).map_err(|why| self.reject_block(opened, block, file, why))?,
            };
            Ok(Arc::new(raster))
        })
    }

    /// Decodes the file of a block, and brings it to the size that the block has in its level.
    fn decode(&self, opened: &OpenedImage, block: Block, file: &FetchedFile) -> Result<Raster, ImageError> {
        let encoded = EncodedImage::open(&file.bytes)?;
        let pixel_count = encoded.width * encoded.height;
        if pixel_count > opened.allowance(block) {
            return Err(ImageError::LargerThanAsked { width: encoded.width, height: encoded.height });
        }
        let _turn = (pixel_count > LARGE_PIXELS).then(|| lock(&self.decoding_large));
        let area = opened.layout.pyramid.levels[block.level].area_of(block);
        let encoded = match opened.image.kind {
            ImageKind::File(stated) => encoded.stated_as(stated),
            ImageKind::Service => encoded.asked_as(Aspect::of(area.width(), area.height())),
        };
        Ok(encoded.decode()?.resized(area.width(), area.height()))
    }

    /// Forgets the file of a block that cannot be decoded, and gives the problem to report.
    fn reject_block(&self, opened: &OpenedImage, block: Block, file: &FetchedFile, why: ImageError) -> Problem {
        let part = if opened.layout.service.is_some() { ImagePart::Block(block) } else { ImagePart::File };
        self.downloads.reject(&opened.image.queue, part, Problem::failed(&file.url, why))
    }
}

/// Tries the URLs of a block until one is not refused. If all are refused, the first refusal is the error.
fn fetch_block(
    client: &Client,
    service: &ImageService,
    pyramid: &Pyramid,
    block: Block,
    max_bytes: u64,
) -> Result<FetchedFile, FailedFetch> {
    let mut first_refusal = None;
    for candidate in service.urls(pyramid, block) {
        match client.get_image(&candidate.url, max_bytes) {
            Ok(bytes) => {
                service.prefer(candidate.spelling);
                return Ok(FetchedFile { url: candidate.url, bytes });
            }
            Err(error) if !is_refusal(&error) => return Err(FailedFetch { url: candidate.url, error }),
            Err(error) => first_refusal = first_refusal.or(Some(FailedFetch { url: candidate.url, error })),
        }
    }
    Err(first_refusal.expect("every block has a canonical URL"))
}
