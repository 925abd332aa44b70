"""Where a glTF file's node tree puts its meshes."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from vispy_rt._arrays import Floats
from vispy_rt.evaluation.scenes._gltf_accessors import count, read_floats
from vispy_rt.evaluation.scenes._gltf_file import GltfFile
from vispy_rt.evaluation.scenes._gltf_schema import Instancing, Node, Visibility, pick


class NodeTree:
    def __init__(self, file: GltfFile) -> None:
        self._file, self._nodes = file, file.document.nodes
        self._roots = _roots(self._nodes)
        self._to_world = _world_matrices(self._nodes, self._roots)

    def shown(self) -> list[int]:
        """The visible nodes of the default scene, or of the whole file if it has no scenes."""
        document, waiting = self._file.document, list(self._roots)
        if document.scenes:
            waiting = list(pick(document.scenes, document.scene, "scene").nodes)
        if len(document.scenes) > 1:
            self._file.left_out.add(f"every scene but scene {document.scene}")
        shown: set[int] = set()
        while waiting:
            node = pick(self._nodes, index := waiting.pop(), "node")
            visibility = node.extension("KHR_node_visibility", Visibility) or Visibility()
            if visibility.visible and index not in shown:
                shown.add(index)
                waiting += node.children
        return sorted(shown)

    def copies(self, index: int) -> int:
        """How many times the node draws its mesh. Reads no buffer."""
        counts = {count(self._file, accessor) for accessor in self._instancing(index).values()}
        if len(counts) > 1:
            raise ValueError(f"the EXT_mesh_gpu_instancing of node {index} has unequal counts")
        return counts.pop() if counts else 1

    def placements(self, index: int) -> Floats:
        """A matrix for each copy of the node's mesh."""
        # A skinned mesh is placed by its joints alone.
        to_world = self._to_world[index] if self._nodes[index].skin is None else np.eye(4)
        if not (attributes := self._instancing(index)):
            return to_world[None]
        if ignored := set(attributes) - {"TRANSLATION", "ROTATION", "SCALE"}:
            self._file.left_out |= {f"the instance attribute {name}" for name in ignored}

        def read(name: str, *default: float) -> Floats:
            if name in attributes:
                return read_floats(self._file, attributes[name], f"VEC{len(default)}")
            return np.tile(default, (self.copies(index), 1))

        return to_world @ _compose(
            read("TRANSLATION", 0, 0, 0), read("ROTATION", 0, 0, 0, 1), read("SCALE", 1, 1, 1)
        )

    def joints(self, skin_index: int) -> Floats:
        """For each joint, the matrix from the mesh as it was bound to the world."""
        skin = pick(self._file.document.skins, skin_index, "skin")
        to_world = np.array([pick(self._to_world, joint, "node") for joint in skin.joints])
        if skin.inverse_bind_matrices is None:
            return to_world
        columns = read_floats(self._file, skin.inverse_bind_matrices, "MAT4")[: len(to_world)]
        if len(columns) < len(to_world):
            raise ValueError(f"skin {skin_index} has fewer inverse bind matrices than joints")
        return to_world @ columns.reshape(-1, 4, 4).transpose(0, 2, 1)

    def _instancing(self, index: int) -> dict[str, int]:
        instancing = self._nodes[index].extension("EXT_mesh_gpu_instancing", Instancing)
        return instancing.attributes if instancing else {}


def _roots(nodes: list[Node]) -> list[int]:
    children: set[int] = set()
    for child in (child for node in nodes for child in node.children):
        pick(nodes, child, "node")
        if child in children:
            raise ValueError(f"node {child} has two parents, or is in a cycle")
        children.add(child)
    return [index for index in range(len(nodes)) if index not in children]


def _world_matrices(nodes: list[Node], roots: list[int]) -> list[Floats]:
    to_world = {}
    waiting = [(root, np.eye(4)) for root in roots]
    while waiting:
        index, parent = waiting.pop()
        to_world[index] = parent @ _local_matrix(nodes[index])
        waiting += [(child, to_world[index]) for child in nodes[index].children]
    if unreached := set(range(len(nodes))) - set(to_world):
        raise ValueError(f"the parents of node {min(unreached)} form a cycle")
    return [to_world[index] for index in range(len(nodes))]


def _local_matrix(node: Node) -> Floats:
    if node.matrix is not None:
        return np.reshape(node.matrix, (4, 4)).T
    return _compose([node.translation], [node.rotation], [node.scale]).reshape(4, 4)


def _compose(translations: ArrayLike, rotations: ArrayLike, scales: ArrayLike) -> Floats:
    quaternions = np.array(rotations, np.float64)
    if not (np.isfinite(quaternions).all() and quaternions.any(axis=1).all()):
        raise ValueError("a node's rotation is zero or not finite")
    matrices = np.tile(np.eye(4), (len(quaternions), 1, 1))
    matrices[:, :3, :3] = Rotation.from_quat(quaternions).as_matrix() * np.asarray(scales)[:, None]
    matrices[:, :3, 3] = translations
    return matrices
