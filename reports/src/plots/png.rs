//! PNG from a plot's SVG, with an embedded font, so that no system font is needed.

use std::sync::LazyLock;

use featherstep_languages::Error;
use resvg::{tiny_skia, usvg};

const SCALE: u32 = 2;

static FONTS: LazyLock<usvg::FontdbResolver> = LazyLock::new(|| {
    usvg::FontdbResolver::new(|| {
        let mut fonts = usvg::fontdb::Database::new();
        fonts.load_font_data(dejavu::sans::regular().to_vec());
        fonts
    })
});

pub fn png(svg: &str) -> Result<Vec<u8>, Error> {
    let failed = |cause: &dyn std::fmt::Display| Error::whole(format!("cannot make a PNG: {cause}"));
    let resolvers = usvg::Resolvers { font: &*FONTS, ..Default::default() };
    let tree =
        usvg::Tree::from_str(svg, &usvg::Options::default(), &resolvers).map_err(|cause| failed(&cause))?;
    let size = tree.size().to_int_size();
    let mut pixels = tiny_skia::Pixmap::new(SCALE * size.width(), SCALE * size.height())
        .ok_or_else(|| failed(&"it is too large"))?;
    resvg::render(&tree, tiny_skia::Transform::from_scale(SCALE as f32, SCALE as f32), &mut pixels.as_mut());
    pixels.encode_png().map_err(|cause| failed(&cause))
}
