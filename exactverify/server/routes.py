"""The page's addresses."""

import io
from collections.abc import Sequence
from importlib import resources
from pathlib import Path

from flask import Blueprint, Flask, abort, current_app, jsonify, redirect, request, send_file
from flask.typing import ResponseReturnValue
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from exactverify import limits
from exactverify.errors import InputError
from exactverify.reports.page import templates
from exactverify.server import forms, guards
from exactverify.server.reviews import Desk, Result, Review
from exactverify.server.uploads import uploads_of

#: Work that ends within so many seconds is answered with its report, and not with its progress.
_PATIENCE = 2
#: A form's fields besides its files. A correction has one for each row that it skips.
_MOST_FIELDS = 5000
_ASSETS = {
    "page.css": ("exactverify.reports", "text/css"),
    "page.js": ("exactverify.reports", "text/javascript"),
    "desk.css": ("exactverify.server", "text/css"),
    "desk.js": ("exactverify.server", "text/javascript"),
}
_FORGOTTEN = (
    "this audit is no longer here. Audits are forgotten when the server stops, "
    "and the oldest when many are open. Send the file again"
)

_routes = Blueprint("page", __name__)
_templates = templates("exactverify.server")
_templates.globals.update(tests=forms.TESTS, limits=limits)


def _desk() -> Desk:
    desk: Desk = current_app.extensions["desk"]
    return desk


def _review(key: str) -> Review:
    return _desk().find(key) or abort(404, _FORGOTTEN)


def _result(key: str) -> Result:
    return _review(key).result or abort(404, "this audit has no report yet")


def _start_page(problems: Sequence[str] = ()) -> str:
    return _templates.get_template("start.html").render(problems=problems)


def _download(content: str, name: str, kind: str) -> ResponseReturnValue:
    return send_file(io.BytesIO(content.encode()), kind, as_attachment=True, download_name=name)


def _download_name(result: Result, suffix: str) -> str:
    first, *others = result.files
    return f"audit{suffix}" if others else f"{Path(first.upload.name).stem}-audit{suffix}"


@_routes.get("/")
def start() -> ResponseReturnValue:
    return _start_page()


@_routes.post("/")
def send() -> ResponseReturnValue:
    files = [
        (file.filename, file.read()) for file in request.files.getlist("file") if file.filename
    ]
    uploads = uploads_of(files, request.form.get("text", ""), request.form.get("test", ""))
    return redirect(_desk().open(uploads).address, 303)


@_routes.post("/sample")
def sample() -> ResponseReturnValue:
    path = Path(__file__).with_name("sample.pdf")  # A wheel has it here, and a checkout in data/.
    path = path if path.is_file() else path.parents[2] / "data" / "article.pdf"
    return redirect(_desk().open(uploads_of([("sample.pdf", path.read_bytes())])).address, 303)


@_routes.get("/audits/<key>")
def show(key: str) -> ResponseReturnValue:
    review = _review(key)
    if not review.is_idle(_PATIENCE):
        return _templates.get_template("progress.html").render(review=review), 202
    if review.result is None:
        return _start_page(review.problems), 400
    return _templates.get_template("result.html").render(review=review, result=review.result)


@_routes.get("/audits/<key>/progress")
def progress(key: str) -> ResponseReturnValue:
    review = _review(key)
    step = review.step
    return jsonify(
        is_idle=review.is_idle(), words=step.words, file=step.file, done=step.done, total=step.total
    )


@_routes.post("/audits/<key>/files/<int:file>/tables/<int:table>")
def correct(key: str, file: int, table: int) -> ResponseReturnValue:
    review = _review(key)
    review.correct(file, table, request.form)
    return redirect(f"{review.address}#t{file}-{table}", 303)


@_routes.post("/audits/<key>/skip")
def skip(key: str) -> ResponseReturnValue:
    review = _review(key)
    review.skip(request.form.get("index", -1, type=int))
    return redirect(review.address, 303)


@_routes.post("/audits/<key>/stop")
def stop(key: str) -> ResponseReturnValue:
    review = _review(key)
    review.stop()
    return redirect(review.address, 303)


@_routes.post("/audits/<key>/forget")
def forget(key: str) -> ResponseReturnValue:
    _desk().forget(key)
    return redirect("/", 303)


@_routes.get("/audits/<key>/report.html")
def report(key: str) -> ResponseReturnValue:
    result = _result(key)
    return _download(result.pages.report, _download_name(result, ".html"), "text/html")


@_routes.get("/audits/<key>/verdicts.csv")
def verdicts(key: str) -> ResponseReturnValue:
    result = _result(key)
    return _download(result.pages.csv, _download_name(result, ".csv"), "text/csv")


@_routes.get("/audits/<key>/files/<int:file>/description.toml")
def description(key: str, file: int) -> ResponseReturnValue:
    files = _result(key).files
    if file >= len(files):
        abort(404, "this audit has no such file")
    upload = files[file].upload
    return _download(upload.description_text(), upload.description_name, "application/toml")


@_routes.get("/assets/<name>")
def asset(name: str) -> ResponseReturnValue:
    package, kind = _ASSETS.get(name) or abort(404)
    content = resources.files(package).joinpath(name).read_bytes()
    return content, {"Content-Type": f"{kind}; charset=utf-8"}


def _refused(error: InputError) -> ResponseReturnValue:
    return _start_page([str(error)]), 400


def _too_much(error: RequestEntityTooLarge) -> ResponseReturnValue:
    stated = (limits.UPLOADS, limits.UPLOAD_BYTES, limits.FILE_BYTES)
    words = "; ".join(f"{limit.most:,} {limit.what}" for limit in stated)
    return _start_page([f"that is too much. The limits are {words}"]), 413


def _failed(error: HTTPException) -> ResponseReturnValue:
    return _start_page([(error.description or error.name).rstrip(".")]), error.code or 500


def application(desk: Desk) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config.update(
        MAX_CONTENT_LENGTH=limits.UPLOAD_BYTES.most,
        MAX_FORM_MEMORY_SIZE=limits.FILE_BYTES.most,
        MAX_FORM_PARTS=limits.UPLOADS.most + _MOST_FIELDS,
    )
    app.extensions["desk"] = desk
    app.before_request(lambda: guards.refusal(request))
    app.after_request(guards.with_headers)
    app.register_blueprint(_routes)
    app.register_error_handler(InputError, _refused)
    app.register_error_handler(RequestEntityTooLarge, _too_much)
    app.register_error_handler(HTTPException, _failed)
    return app
