//! PNG and PDF from a plot's SVG, with an embedded font, so that no system font is needed.

use std::sync::{Arc, LazyLock};

use featherstep_languages::Error;
use krilla::configure::{ConfigurationBuilder, PdfVersion};
use krilla::geom::Size;
use krilla::page::PageSettings;
use krilla_svg::{SurfaceExt, SvgSettings};
use resvg::{tiny_skia, usvg};

const SCALE: u32 = 2;

static FONTS: LazyLock<Arc<usvg::fontdb::Database>> = LazyLock::new(|| {
    let mut fonts = usvg::fontdb::Database::new();
    fonts.load_font_data(dejavu::sans::regular().to_vec());
    Arc::new(fonts)
});

fn tree(svg: &str) -> Result<usvg::Tree, usvg::Error> {
    usvg::Tree::from_str(svg, &usvg::Options { fontdb: FONTS.clone(), ..Default::default() })
}

/// A plot as PNG, with two pixels for each of the SVG's.
pub fn png(svg: &str) -> Result<Vec<u8>, Error> {
    let failed = |cause: &dyn std::fmt::Display| Error::whole(format!("cannot make a PNG: {cause}"));
    let tree = tree(svg).map_err(|cause| failed(&cause))?;
    let size = tree.size().to_int_size();
    let mut pixels = tiny_skia::Pixmap::new(SCALE * size.width(), SCALE * size.height())
        .ok_or_else(|| failed(&"it is too large"))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(SCALE as f32, SCALE as f32), &mut pixels.as_mut());
    pixels.encode_png().map_err(|cause| failed(&cause))
}

/// A plot as a vector figure, `width` points of 1/72 inch wide.
pub(crate) fn pdf(svg: &str, width: f32) -> Result<Vec<u8>, Error> {
    let failed = |cause: &dyn std::fmt::Debug| Error::whole(format!("cannot make a PDF: {cause:?}"));
    let tree = tree(svg).map_err(|cause| failed(&cause))?;
    let size = Size::from_wh(width, width * tree.size().height() / tree.size().width())
        .ok_or_else(|| failed(&"it has no size"))?;
    // pdfLaTeX warns of any later version.
    let configuration = ConfigurationBuilder::new()
        .with_version(PdfVersion::Pdf15)
        .finish()
        .map_err(|cause| failed(&cause))?;
    let mut document =
        krilla::Document::new_with(krilla::SerializeSettings { configuration, ..Default::default() });
    let mut page = document.start_page_with(PageSettings::new(size));
    let mut surface = page.surface();
    surface.draw_svg(&tree, size, SvgSettings::default());
    surface.finish();
    page.finish();
    document.finish().map_err(|cause| failed(&cause))
}
