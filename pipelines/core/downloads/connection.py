"""Opens connections, and explains the failures that the user's own network causes: proxies and certificates."""

import os
import ssl
from collections.abc import Callable
from functools import cache
from urllib.request import getproxies, proxy_bypass

import httpx

from pipelines.core.downloads.errors import Unreachable

USER_AGENT = "pensionmark"
_CERTIFICATE_ADVICE = "If your network inspects HTTPS, set SSL_CERT_FILE to a PEM file with its root certificate"


def client(url: str, patience: float, before: Callable[[str], None]) -> httpx.Client:
    try:
        authorities = _authorities(os.environ.get("SSL_CERT_FILE"), os.environ.get("SSL_CERT_DIR"))
    except OSError as error:
        cause = f"the certificates in SSL_CERT_FILE ({os.environ.get('SSL_CERT_FILE')}) cannot be loaded"
        raise Unreachable(f"{url}: {cause}: {error.strerror}") from None
    try:
        return httpx.Client(
            timeout=httpx.Timeout(patience, connect=min(patience, 15)),
            follow_redirects=True,
            max_redirects=10,
            headers={"User-Agent": USER_AGENT, "Accept-Encoding": "gzip"},
            event_hooks={"request": [lambda request: before(str(request.url))]},
            verify=authorities,
        )
    except (ValueError, ImportError, httpx.InvalidURL):
        # httpx's own message would repeat the proxy's password.
        cause = "HTTPS_PROXY, HTTP_PROXY or ALL_PROXY is not an address such as http://proxy.example.org:8080"
        raise Unreachable(f"{url}: the proxy cannot be used: {cause}") from None


def fault_at_our_end(url: str, error: httpx.TransportError) -> str | None:
    """What to mend, if trying again cannot help."""
    cause: BaseException | None = error
    while cause and not isinstance(cause, ssl.SSLCertVerificationError):
        cause = cause.__cause__ or cause.__context__
    if isinstance(cause, ssl.SSLCertVerificationError):
        return f"the server's certificate is not trusted ({cause.verify_message}). {_CERTIFICATE_ADVICE}"
    if isinstance(error, httpx.ProxyError) or _proxy_variable(str(error.request.url)):
        return proxy_fault(url, str(error))
    return None


def proxy_fault(url: str, cause: str) -> str:
    return f"cannot get through the proxy ({cause}); check {_proxy_variable(url) or 'HTTPS_PROXY'} and NO_PROXY"


def _proxy_variable(url: str) -> str | None:
    address, proxies = httpx.URL(url), getproxies()
    scheme = next((scheme for scheme in (address.scheme, "all") if scheme in proxies), None)
    return f"{scheme.upper()}_PROXY" if scheme and not proxy_bypass(address.host) else None


@cache
def _authorities(file: str | None, folder: str | None) -> ssl.SSLContext:
    """Loading them takes longer than a small download. httpx reads the two variables; here they key the cache."""
    return httpx.create_ssl_context()
