"""Loading and saving, in the format that a file's suffix names."""

from pathlib import Path

from rbd.errors import ModelError, suggestion
from rbd.markov.chain import MarkovChain
from rbd.support.files import StrPath, write_atomically
from rbd.system import System, structure_of

_MODELS = (".yaml", ".yml", ".json")
_READABLE = (*_MODELS, ".xml", ".opsa", ".graphml")
_PRISM = (".prism", ".sm", ".pm")


def load(path: StrPath, *, encoding: str | None = None, top: str | None = None) -> System:
    """Read a model file (.yaml, .json), an Open-PSA fault tree (.xml) or GraphML (.graphml).

    Parameters
    ----------
    encoding
        Of a file that has no byte-order mark and is not UTF-8.
    top
        The top gate, in a fault tree that has several.
    """
    suffix = _suffix(path, _READABLE, "read")
    if top is not None and suffix not in (".xml", ".opsa"):
        raise ModelError(f"{path} is not a fault tree, so it has no top gate to choose")
    if suffix in _MODELS:
        from rbd.formats.model_reader import read_model
        from rbd.formats.text import decode, read_bytes

        return read_model(decode(read_bytes(path), path, encoding), path)
    from rbd.formats import graphml, openpsa_reader, xml

    text = xml.read_xml(path, encoding)
    root = xml.parse_xml(text, path)
    if root.tag == "graphml":
        return graphml.read_graphml(text, root, path)
    return openpsa_reader.read_fault_tree(root, path, top)


def save(system: System | MarkovChain, path: StrPath) -> None:
    """Write any format that ``load`` reads, or a Markov chain for PRISM and Storm (.prism).

    A failure leaves the old file whole.
    """
    from rbd.formats import documents, graphml, model_writer, openpsa_writer, prism

    is_chain = isinstance(system, MarkovChain)
    suffix = _suffix(path, _PRISM if is_chain else (*_READABLE, *_PRISM), "write")
    content: str | bytes
    if isinstance(system, MarkovChain):
        content = prism.write_prism(system)
    elif suffix in _MODELS:
        data = model_writer.to_data(structure_of(system))
        content = documents.to_json(data) + "\n" if suffix == ".json" else documents.to_yaml(data)
    elif suffix in _PRISM:
        content = prism.write_prism(system.markov_chain())
    elif suffix == ".graphml":
        content = graphml.write_graphml(system)
    else:
        content = openpsa_writer.write_fault_tree(structure_of(system))
    write_atomically(path, content)


def _suffix(path: StrPath, known: tuple[str, ...], verb: str) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in known:
        raise ModelError(
            f"cannot {verb} {path}: the suffix must be one of {', '.join(known)}"
            f"{suggestion(suffix, known)}"
        )
    return suffix
