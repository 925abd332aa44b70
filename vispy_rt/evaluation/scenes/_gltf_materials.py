"""What a glTF material gives a primitive: its base colour, as a tint and a texture."""

import numpy as np

from vispy_rt._arrays import Floats
from vispy_rt.evaluation.scenes import _gltf_schema as schema
from vispy_rt.evaluation.scenes._gltf_file import GltfFile
from vispy_rt.evaluation.scenes._gltf_primitives import Vertices
from vispy_rt.evaluation.scenes._gltf_textures import Textures


class Materials:
    def __init__(self, file: GltfFile) -> None:
        self._file = file
        self.textures = Textures(file)
        self.double_sided: set[bool] = set()
        """The values among the materials used so far."""

    def paint(self, index: int | None, vertices: Vertices) -> tuple[Floats, Floats]:
        """Each vertex's texcoord and tint."""
        material = schema.Material()
        if index is not None:
            material = schema.pick(self._file.document.materials, index, "material")
        self.double_sided.add(material.double_sided)
        self._file.left_out |= _not_drawn(material)
        factor, texture = _base_colour(material)
        tint = np.tile(np.array(factor[:3], np.float64), (len(vertices), 1))
        if "COLOR_0" in vertices:
            tint *= vertices.read("COLOR_0", "VEC3", "VEC4")[:, :3]
        texcoord = self._texcoord(texture, vertices) if texture else None
        # glTF's colours are linear; the shaders work in display values.
        return np.zeros_like(tint) if texcoord is None else texcoord, tint.clip(0, 1) ** (1 / 2.2)

    def _texcoord(self, texture: schema.TextureInfo, vertices: Vertices) -> Floats | None:
        transform = texture.extension("KHR_texture_transform", schema.TextureTransform)
        transform = transform or schema.TextureTransform()
        uv_set = texture.tex_coord if transform.tex_coord is None else transform.tex_coord
        if (name := f"TEXCOORD_{uv_set}") not in vertices:
            self._file.left_out.add(f"texture {texture.index} (a mesh has no {name} for it)")
            return None
        # Anticlockwise as the image is seen, with v running down it.
        cos, sin = np.cos(transform.rotation), np.sin(transform.rotation)
        turn = np.array([[cos, -sin], [sin, cos]])
        uv = vertices.read(name, "VEC2") * transform.scale @ turn + transform.offset
        if not np.isfinite(uv).all():
            self._file.left_out.add(f"texture {texture.index} (a mesh's {name} is not finite)")
            return None
        return self.textures.texcoord(texture.index, uv)


def _base_colour(material: schema.Material) -> tuple[tuple[float, ...], schema.TextureInfo | None]:
    if old := material.extension("KHR_materials_pbrSpecularGlossiness", schema.SpecularGlossiness):
        return old.diffuse_factor, old.diffuse_texture
    metallic = material.pbr_metallic_roughness
    return metallic.base_color_factor, metallic.base_color_texture


def _not_drawn(material: schema.Material) -> set[str]:
    features = {
        f"transparency (alphaMode {material.alpha_mode})": material.alpha_mode != "OPAQUE",
        "emission": any(material.emissive_factor),
        "normal maps": material.normal_texture,
        "occlusion maps": material.occlusion_texture,
        "metallic-roughness maps": material.pbr_metallic_roughness.metallic_roughness_texture,
    }
    return {name for name, used in features.items() if used}
