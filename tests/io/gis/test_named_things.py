"""A file never makes us open a connection, or another file that it names.

Each file here names a pipe or a server of this test's own, which note any visit.
"""

import os
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from icrsp import InputError, read_network

from . import town

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

# Each prints its name and then a line for each visit. A thread would not do, since a library may
# wait at the pipe without releasing the GIL.
WATCHERS = {
    "file": """
import os
os.mkfifo("pipe")
print(os.path.abspath("pipe"))
while True:
    with open("pipe", "w"):
        print("opened")
""",
    "server": """
import socket
server = socket.create_server(("127.0.0.1", 0))
print(f"http://127.0.0.1:{server.getsockname()[1]}/a.tif")
while True:
    with server.accept()[0]:
        print("connected")
""",
}


@pytest.fixture(params=WATCHERS if hasattr(os, "mkfifo") else ["server"])
def named(request, tmp_path):
    """Give the path or the address of something, and fail the test if that is opened."""
    command = [sys.executable, "-uIS", "-c", WATCHERS[request.param]]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as watcher:
        name = watcher.stdout.readline().strip()
        assert name
        yield name
        watcher.kill()
        assert watcher.stdout.read() == ""


def systems(named):
    """Return definitions of a reference system that would make PROJ open something."""
    grids = f"+proj=longlat +ellps=intl +nadgrids={named}"
    wkt = (
        'GEOGCS["a",DATUM["b",SPHEROID["c",6378388,297]{}],PRIMEM["d",0],'
        'UNIT["degree",0.0174532925199433]{}]'
    )
    return [
        grids,
        f"+init={named}:1",
        f'+proj=longlat +ellps=intl +nadgrids=@null",{named}',
        wkt.format(f',EXTENSION["PROJ4_GRIDS","{named}"]', ""),
        wkt.format("", f',EXTENSION["PROJ4","{grids}"]'),
        wkt.format("", f',EXTENSION["PROJ4","+init={named}:1"]'),
    ]


def test_a_reference_system_in_text(named, save):
    members = [{"type": "name", "properties": {"name": crs}} for crs in (*systems(named), named)]
    members.append({"type": "link", "properties": {"href": named, "type": "proj4"}})
    texts = [town.geojson(crs=member) for member in members]
    for text in texts + [town.graphml(crs=crs) for crs in systems(named)]:
        path = save(text, "roads")
        with pytest.raises(InputError, match="reference system"):
            read_network(path)
        assert read_network(path, crs="EPSG:4326").geographic


def test_a_reference_system_in_a_shapefile_or_a_geopackage(named, tmp_path):
    shapefile, package = (town.write_roads(tmp_path / name) for name in ("a.shp", "a.gpkg"))
    for crs in systems(named)[-2:]:
        shapefile.with_suffix(".prj").write_text(crs)
        with closing(sqlite3.connect(package)) as database, database:
            database.execute("PRAGMA synchronous = OFF")
            change = "UPDATE gpkg_spatial_ref_sys SET organization = 'NONE', definition = ?"
            database.execute(f"{change} WHERE srs_id = 4326", [crs])
        for path in (shapefile, package):
            with pytest.raises(InputError, match="names another file"):
                read_network(path)
            assert read_network(path, crs="EPSG:4326").geographic


def test_xml(named, save):
    entity = f'<!DOCTYPE osm [<!ENTITY a SYSTEM "{named}">]><osm>&a;</osm>'
    with pytest.raises(InputError, match="declares an entity"):
        read_network(save(entity, "roads.osm"))
    include = f'<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{named}"/></graphml>'
    text = f'<!DOCTYPE graphml SYSTEM "{named}">' + town.graphml().replace("</graphml>", include)
    assert len(read_network(save(text, "roads.graphml")).ends) == 16


@pytest.mark.parametrize("name", ["a.vrt", "a.gpkg", "a.shp", "a.geojson", "a.pbf"])
def test_a_virtual_format_under_any_name(name, named, save):
    source = named if named.startswith("/") else f"/vsicurl/{named}"
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>{source}</SrcDataSource></OGRVRTLayer>'
    text = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>".encode()
    for start in (b"", b"\0\0\x27\x0a", b"SQLite format 3\0".ljust(68) + b"GPKG"):
        path = save(start + text, name)
        for suffix in (".shx", ".dbf"):
            path.with_suffix(suffix).write_bytes(text)
        with pytest.raises(InputError):
            read_network(path)


def test_a_virtual_table(named, tmp_path):
    path = town.write_roads(tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("PRAGMA writable_schema = ON")
        sql = f"CREATE VIRTUAL TABLE other USING VirtualOGR('{named}')"
        database.execute(
            "INSERT INTO sqlite_master VALUES ('table', 'other', 'other', 0, ?)", [sql]
        )
    with pytest.raises(InputError, match="only stored ones are read"):
        read_network(path)
