# Not tested: no container engine was at hand. It runs the same steps as `make build`.

FROM node:22-slim AS pages
WORKDIR /src
COPY schema.graphqls ./
COPY web web
RUN for page in console playground; do npm --prefix web/$page ci && npm --prefix web/$page run build || exit; done

FROM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=pages /src/web/dist web/dist
ARG VERSION=dev
RUN CGO_ENABLED=0 go build -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /lintel ./cmd/lintel

FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /lintel /lintel
USER 65532:65532
EXPOSE 8080
ENTRYPOINT ["/lintel"]
CMD ["serve"]
