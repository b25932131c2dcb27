package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/oklog/ulid/v2"
	fga "github.com/openfga/api/proto/openfga/v1"
	"github.com/openfga/language/pkg/go/transformer"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials/insecure"
)

const openFGAPackage = "github.com/openfga/openfga/cmd/openfga"

// storeID is any ULID. The store is made in SQL, with its tuples.
const storeID = "01J00000000000000000000000"

type openFGA struct {
	*server
	grpcAddr, modelID string
}

func relationOf(permission string) string { return strings.ReplaceAll(permission, ".", "_") }

// fgaModel makes each permission a union of direct relations. Staff are a userset on each org.
func fgaModel() string {
	model := `model
  schema 1.1
type user
type platform
  relations
    define ADMIN: [user]
type org
  relations
    define staff: [platform#ADMIN]
`
	for _, role := range holders["resources.create"] {
		model += fmt.Sprintf("    define %s: [user]\n", role)
	}
	for _, permission := range permissions {
		union := strings.Join(holders[permission], " or ")
		if slices.Contains(staffPermissions, permission) {
			union += " or staff"
		}
		model += fmt.Sprintf("    define %s: %s\n", relationOf(permission), union)
	}
	return model
}

// openFGA starts one as it is shipped, or with its caches on, but for the listeners that nothing here uses.
func (r *rig) openFGA(ctx context.Context, members []member, cache bool) (*openFGA, error) {
	program, err := r.build(ctx, ".", openFGAPackage)
	if err != nil {
		return nil, err
	}
	url, err := r.database(ctx, "openfga", func(url string, conn *pgx.Conn) error {
		if err := runToEnd(ctx, program, "migrate", "--datastore-engine=postgres", "--datastore-uri", url); err != nil {
			return err
		}
		return seedTuples(ctx, conn, members)
	})
	if err != nil {
		return nil, err
	}
	f, err := r.startOpenFGA(ctx, fmt.Sprint("openfga-cache-", cache), "--datastore-engine=postgres", "--datastore-uri", url,
		fmt.Sprint("--check-query-cache-enabled=", cache), fmt.Sprint("--check-iterator-cache-enabled=", cache))
	if err != nil {
		return nil, err
	}
	f.modelID, err = f.writeModel(ctx, storeID, fgaModel())
	return f, err
}

// startOpenFGA runs one that listens on loopback only.
func (r *rig) startOpenFGA(ctx context.Context, name string, flags ...string) (*openFGA, error) {
	program, err := r.build(ctx, ".", openFGAPackage)
	if err != nil {
		return nil, err
	}
	f := &openFGA{}
	addr, err := freeAddr(ctx)
	if err == nil {
		f.grpcAddr, err = freeAddr(ctx)
	}
	if err != nil {
		return nil, err
	}
	args := []string{"run", "--http-addr", addr, "--grpc-addr", f.grpcAddr, "--playground-enabled=false", "--metrics-enabled=false", "--trace-enabled=false"}
	f.server, err = r.start(ctx, name, addr, program, append(args, flags...)...)
	return f, err
}

func seedTuples(ctx context.Context, conn *pgx.Conn, members []member) error {
	if _, err := conn.Exec(ctx, "INSERT INTO store (id, name, created_at, updated_at) VALUES ($1, 'bench', now(), now())", storeID); err != nil {
		return err
	}
	var tuples [][]any
	add := func(kind, id, relation, user, userKind string) {
		tuples = append(tuples, []any{storeID, kind, id, relation, user, userKind, ulid.Make().String(), time.Now()})
	}
	add("platform", "main", "ADMIN", "user:"+staff, "user")
	for _, m := range members {
		if add("org", m.OrgID.String(), m.Role, "user:"+m.ClerkID, "user"); m.Role == "ORG_OWNER" {
			add("org", m.OrgID.String(), "staff", "platform:main#ADMIN", "userset")
		}
	}
	_, err := conn.CopyFrom(ctx, pgx.Identifier{"tuple"},
		[]string{"store", "object_type", "object_id", "relation", "_user", "user_type", "ulid", "inserted_at"}, pgx.CopyFromRows(tuples))
	return err
}

func (f *openFGA) dial() (*grpc.ClientConn, error) {
	return grpc.NewClient(f.grpcAddr, grpc.WithTransportCredentials(insecure.NewCredentials()), grpc.WithNoProxy())
}

// writeModel returns the id of the model.
func (f *openFGA) writeModel(ctx context.Context, store, text string) (string, error) {
	model, err := transformer.TransformDSLToProto(text)
	if err != nil {
		return "", err
	}
	conn, err := f.dial()
	if err != nil {
		return "", err
	}
	defer conn.Close() //nolint:errcheck // the answer has been read
	written, err := fga.NewOpenFGAServiceClient(conn).WriteAuthorizationModel(ctx, &fga.WriteAuthorizationModelRequest{
		StoreId: store, SchemaVersion: model.GetSchemaVersion(), TypeDefinitions: model.GetTypeDefinitions()})
	return written.GetAuthorizationModelId(), err
}

func tupleOf(q question) *fga.CheckRequestTupleKey {
	return &fga.CheckRequestTupleKey{User: "user:" + q.user, Relation: relationOf(q.permission), Object: "org:" + q.org}
}

// overGRPC and overHTTP name the model in each check, which spares OpenFGA a read.
func (f *openFGA) overGRPC(questions []question) connector {
	return func(ctx context.Context) (func(int) error, func() error, error) {
		conn, err := f.dial()
		if err != nil {
			return nil, nil, err
		}
		service := fga.NewOpenFGAServiceClient(conn)
		return func(n int) error {
			answer, err := service.Check(ctx, &fga.CheckRequest{StoreId: storeID, AuthorizationModelId: f.modelID, TupleKey: tupleOf(questions[n])})
			if err == nil && answer.GetAllowed() != questions[n].allowed {
				return fmt.Errorf("OpenFGA disagrees on %+v", questions[n])
			}
			return err
		}, conn.Close, nil
	}
}

func (f *openFGA) overHTTP(questions []question) connector {
	return overHTTP(f.server, each(questions, func(q question) request {
		return post("/stores/"+storeID+"/check", "", object{"authorization_model_id": f.modelID, "tuple_key": tupleOf(q)}, fmt.Sprintf(`"allowed":%t`, q.allowed))
	}))
}
