"""How images are compressed. Decoding raises ValueError for anything but the image expected."""

import io

import numpy as np
from PIL import Image

from vispy_rt._arrays import Floats
from vispy_rt.evaluation.drawing import Lens, Pixels, Source
from vispy_rt.evaluation.edge._messages import Picture

_JPEG_QUALITY = 90
_JPEG_BLOCK_PX = 16
_SKY_CODE = 255
_SKY_DEPTH_M = 1e12


def encode_eye(pixels: Pixels) -> Picture:
    """All that was not reused. Blocks with none of it are made flat: a few bits each in JPEG."""
    rendered, size = pixels[..., 3] != Source.REUSED, len(pixels)
    if rendered.all():
        return Picture(_jpeg(pixels))
    starts = np.arange(0, size, _JPEG_BLOCK_PX)
    needed = np.logical_or.reduceat(np.logical_or.reduceat(rendered, starts, 0), starts, 1)
    needed = needed.repeat(_JPEG_BLOCK_PX, 0).repeat(_JPEG_BLOCK_PX, 1)[:size, :size]
    return Picture(_jpeg(np.where(needed[..., None], pixels, np.uint8(128))), _png(rendered))


def decode_eye(picture: Picture, lens: Lens) -> Pixels:
    """Alpha is `Source.RENDERED` for the pixels sent, and `Source.REUSED` for the rest."""
    size = lens.size_px, lens.size_px
    sent = _load(picture.extra, "PNG", "1", size) if picture.extra else np.ones(size, np.uint8)
    source = np.where(sent, Source.RENDERED, Source.REUSED).astype(np.uint8)
    return np.dstack([_load(picture.colour, "JPEG", "RGB", size), source])


def encode_reference(pixels: Pixels, depth_m: Floats, lens: Lens) -> Picture:
    """Depth is linear in 8 bits, as in the paper. The last code is the far plane and beyond."""
    codes = np.minimum(depth_m / lens.far_m * _SKY_CODE, _SKY_CODE).astype(np.uint8)
    return Picture(_jpeg(pixels), _png(codes))


def decode_reference(picture: Picture, lens: Lens) -> tuple[Pixels, Floats]:
    size = lens.size_px, lens.size_px
    codes = _load(picture.extra, "PNG", "L", size)
    depth_m = np.where(codes == _SKY_CODE, _SKY_DEPTH_M, (codes + 0.5) * lens.far_m / _SKY_CODE)
    return _load(picture.colour, "JPEG", "RGB", size), depth_m


def encode_slice(pixels: Pixels) -> Picture:
    """Alpha is nearness, and is sent without loss."""
    return Picture(_jpeg(pixels), _png(pixels[..., 3]))


def decode_slice(picture: Picture, size: tuple[int, int]) -> Pixels:
    colour = _load(picture.colour, "JPEG", "RGB", size)
    return np.dstack([colour, _load(picture.extra, "PNG", "L", size)])


def _jpeg(pixels: Pixels) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(pixels[..., :3]).save(buffer, "JPEG", quality=_JPEG_QUALITY, optimize=True)
    return buffer.getvalue()


def _png(values: np.typing.NDArray[np.uint8 | np.bool_]) -> bytes:
    buffer = io.BytesIO()
    Image.fromarray(values).save(buffer, "PNG")
    return buffer.getvalue()


def _load(data: bytes, codec: str, mode: str, size: tuple[int, int]) -> Pixels:
    try:
        with Image.open(io.BytesIO(data), formats=[codec]) as image:
            if image.size != size or image.mode != mode:  # known before any of it is decoded
                raise ValueError(f"unexpected image: {image.size}, {image.mode}")
            return np.asarray(image).astype(np.uint8)
    except (OSError, SyntaxError, Image.DecompressionBombError) as error:
        raise ValueError(f"unreadable {codec}: {error}") from None
