package config

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
)

// OAuth says where the tokens of the mechanism oauthbearer come from: an endpoint, by client credentials, or a file.
type OAuth struct {
	OAuthTokenURL         string `env:"OAUTH_TOKEN_URL" section:"OAuth" help:"with --sasl-mechanism oauthbearer, the URL that gives tokens for client credentials"`
	OAuthClientID         string `env:"OAUTH_CLIENT_ID" help:"client id at the token URL"`
	OAuthClientSecret     Secret `env:"OAUTH_CLIENT_SECRET" secret:"true" help:"client secret; prefer the variable or the file"`
	OAuthClientSecretFile string `env:"OAUTH_CLIENT_SECRET_FILE" help:"file that holds the client secret, read again for each token"`
	OAuthScope            string `env:"OAUTH_SCOPE" help:"scopes to ask for, separated by spaces"`
	OAuthAudience         string `env:"OAUTH_AUDIENCE" help:"audience to ask for, where the provider needs one"`
	OAuthCAFile           string `env:"OAUTH_CA_FILE" help:"PEM file of the certificate authorities to trust for the token URL"`
	OAuthTokenFile        string `env:"OAUTH_TOKEN_FILE" help:"in place of the token URL, a file that another program keeps a token in, read again for each login"`
	OAuthExtensions       string `env:"OAUTH_EXTENSIONS" help:"SASL extensions, as comma-separated name=value pairs"`
}

var extension = regexp.MustCompile(`^\s*([A-Za-z]+)=([ -~]+?)\s*$`)

// Extensions parses OAuthExtensions.
func (o *OAuth) Extensions() (map[string]string, error) {
	extensions := map[string]string{}
	for i, pair := range strings.FieldsFunc(o.OAuthExtensions, func(c rune) bool { return c == ',' }) {
		match := extension.FindStringSubmatch(pair)
		if match == nil || match[1] == "auth" {
			return nil, &Error{Flag: "oauth-extensions", Problem: fmt.Sprintf("item %d is not allowed; give pairs such as logicalCluster=lkc-1,identityPoolId=pool-2", i+1)}
		}
		extensions[match[1]] = match[2]
	}
	return extensions, nil
}

// checkOAuth never repeats the URL, which may hold a secret.
func (o *OAuth) checkOAuth() error {
	if _, err := o.Extensions(); err != nil {
		return err
	}
	switch address, err := url.Parse(o.OAuthTokenURL); {
	case o.OAuthTokenFile != "" && *o != OAuth{OAuthTokenFile: o.OAuthTokenFile, OAuthExtensions: o.OAuthExtensions}:
		return &Error{Flag: "oauth-token-file", Problem: "give either this or --oauth-token-url and its client, not both"}
	case o.OAuthTokenFile != "":
		return nil
	case err != nil || address.Host == "" || address.Scheme != "https" && address.Scheme != "http":
		return &Error{Flag: "oauth-token-url", Problem: "give a URL such as https://login.example.com/oauth2/token, or give --oauth-token-file"}
	case address.User != nil:
		return &Error{Flag: "oauth-token-url", Problem: "a URL shows in logs; give its credentials by --oauth-client-id and --oauth-client-secret-file"}
	case o.OAuthClientID == "":
		return &Error{Flag: "oauth-client-id", Problem: "give the client to log in as"}
	case (o.OAuthClientSecret == "") == (o.OAuthClientSecretFile == ""):
		return &Error{Flag: "oauth-client-secret", Problem: "give either the secret, or a file that holds it with --oauth-client-secret-file"}
	}
	return nil
}
