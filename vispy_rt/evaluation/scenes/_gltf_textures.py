"""A glTF file's textures as the layers of one array, which the renderer always repeats."""

import io
import warnings

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from vispy_rt._arrays import Floats
from vispy_rt.evaluation.scenes import _gltf_schema as schema
from vispy_rt.evaluation.scenes._gltf_file import GltfFile
from vispy_rt.evaluation.scenes._gltf_schema import pick

_MAX_LAYERS = 256  # what OpenGL 3.3 guarantees
_SIZE_PX = 512
_MAX_SHARP_TILES = 4
_WHITE = 0

_Pixels = NDArray[np.uint8]
_Span = tuple[int, int, int]
"""Along one axis of a layer: the wrap mode, the first tile, and how many tiles."""


class Textures:
    """The first layer is white, and stands in for any texture that is left out."""

    def __init__(self, file: GltfFile) -> None:
        self._file = file
        self.layers = [np.full((_SIZE_PX, _SIZE_PX, 3), 255, np.uint8)]
        self._layer_of: dict[tuple[int, _Span, _Span], int] = {}

    def texcoord(self, index: int, uv: Floats) -> Floats:
        """Rows of u, v and layer that show what the texture's sampler would at `uv`."""
        document = self._file.document
        texture = pick(document.textures, index, "texture")
        sampler = schema.Sampler()
        if texture.sampler is not None:
            sampler = pick(document.samplers, texture.sampler, "sampler")
        source = (texture.extension("EXT_texture_webp", schema.Texture) or texture).source
        if source is None:
            self._file.left_out.add(f"texture {index} (it has no PNG, JPEG or WebP image)")
            return np.insert(uv, 2, _WHITE, axis=1)
        key = source, _span(sampler.wrap_s, uv[:, 0]), _span(sampler.wrap_t, uv[:, 1])
        if key not in self._layer_of:
            self._layer_of[key] = self._add(*key)
        _, first, tiles = np.array(key[1:], np.float64).T
        return np.column_stack([(uv - first) / tiles, np.full(len(uv), self._layer_of[key])])

    def _add(self, source: int, across: _Span, down: _Span) -> int:
        image = pick(self._file.document.images, source, "image")
        if len(self.layers) == _MAX_LAYERS:
            self._file.left_out.add(f"textures after the first {_MAX_LAYERS - 1}")
            return _WHITE
        embedded = image.uri is None or image.uri.startswith("data:")
        name = f"image {source if embedded else image.uri}"
        try:
            pixels = _decode(self._content(image))
        except ValueError as error:
            self._file.left_out.add(f"{name} ({error})")
            return _WHITE
        if max(across[2], down[2]) > _MAX_SHARP_TILES:
            self._file.left_out.add(f"the detail of {name} (CLAMP_TO_EDGE far beyond its edge)")
        self.layers.append(_resized(Image.fromarray(pixels[_texels(down)][:, _texels(across)])))
        return len(self.layers) - 1

    def _content(self, image: schema.Image) -> memoryview:
        if image.buffer_view is not None:
            return self._file.view(image.buffer_view)
        if image.uri is None:
            raise ValueError("it has no data")
        return self._file.resource(image.uri)


def _span(wrap: int, coordinates: Floats) -> _Span:
    """The tiles that a layer must hold, for repeating it to look like the wrap mode."""
    slack = 1e-3  # half a texel: rounding in an exporter should not halve the resolution
    first = min(0, int(np.floor(coordinates.min() + slack)))
    last = max(1, int(np.ceil(coordinates.max() - slack)))
    if wrap == schema.REPEAT or last - first == 1:
        return schema.REPEAT, 0, 1
    return (wrap, 0, 2) if wrap == schema.MIRRORED_REPEAT else (wrap, first, last - first)


def _texels(span: _Span) -> NDArray[np.intp]:
    wrap, first, tiles = span
    samples = _SIZE_PX * min(tiles, _MAX_SHARP_TILES)
    along = float(first) + float(tiles) * (np.arange(samples) + 0.5) / samples
    if wrap == schema.MIRRORED_REPEAT:
        along = 1 - np.abs(1 - along)
    return np.clip(along * _SIZE_PX, 0, _SIZE_PX - 1).astype(np.intp)


def _decode(content: memoryview) -> _Pixels:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of palettes with transparency, which is dropped
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            image: Image.Image = Image.open(io.BytesIO(content), formats=["PNG", "JPEG", "WEBP"])
            if image.mode.startswith("I"):  # 16-bit grey, which `convert` would clip to white
                image = Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
            return _resized(image.convert("RGB"))
    except (Image.DecompressionBombWarning, Image.DecompressionBombError):
        raise ValueError("it has too many pixels") from None
    except (OSError, SyntaxError):
        raise ValueError("it is damaged, or not PNG, JPEG or WebP") from None


def _resized(image: Image.Image) -> _Pixels:
    return np.asarray(image.resize((_SIZE_PX, _SIZE_PX)))
