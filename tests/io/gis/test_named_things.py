"""A file never makes us open a connection, or another file that it names.

Each file here names a pipe or a server of this test's own, which note any visit.
"""

import os
import socket
import sqlite3
import threading
from contextlib import closing, suppress

import pytest

from icrsp import InputError, read_network

from . import town

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(params=["file", "server"])
def named(request, tmp_path):
    """Give the path or the address of something, and fail the test if that is opened."""
    visits, done, pipe = [], threading.Event(), tmp_path / "pipe"
    if not hasattr(os, "mkfifo"):
        pytest.skip("there are no named pipes here")
    os.mkfifo(pipe)

    def watch():
        while not done.is_set():
            with suppress(OSError):  # A pipe opens for writing only while someone reads it.
                os.close(os.open(pipe, os.O_WRONLY | os.O_NONBLOCK))
                visits.append("file")
            with suppress(TimeoutError):
                server.accept()[0].close()
                visits.append("server")

    with socket.create_server(("127.0.0.1", 0)) as server:
        server.settimeout(0.002)
        (watcher := threading.Thread(target=watch)).start()
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a.tif"
        yield str(pipe) if request.param == "file" else address
        done.set()
        watcher.join()
    assert visits == []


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
    for crs in systems(named):
        shapefile.with_suffix(".prj").write_text(crs)
        with closing(sqlite3.connect(package)) as database, database:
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
