// Stores some words in Almagest, and searches them by edit distance.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"

	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/metadata"

	pb "example/gen/almagest/v1"
)

const name = "go-example"

func text(word string) *pb.Value {
	return &pb.Value{Kind: &pb.Value_Text{Text: word}}
}

func connect() (context.Context, *grpc.ClientConn, error) {
	ctx, transport := context.Background(), insecure.NewCredentials()
	var err error
	if key := os.Getenv("ALMAGEST_API_KEY"); key != "" {
		ctx = metadata.AppendToOutgoingContext(ctx, "authorization", "Bearer "+key)
		if transport, err = credentials.NewClientTLSFromFile(os.Getenv("ALMAGEST_CA"), ""); err != nil {
			return nil, nil, fmt.Errorf("ALMAGEST_CA: %w", err)
		}
	}
	address := cmp.Or(os.Getenv("ALMAGEST_SERVER"), "127.0.0.1:7150")
	conn, err := grpc.NewClient(address, grpc.WithTransportCredentials(transport))
	return ctx, conn, err
}

func run() error {
	ctx, conn, err := connect()
	if err != nil {
		return err
	}
	defer conn.Close()

	collections := pb.NewCollectionServiceClient(conn)
	if _, err := collections.Create(ctx, &pb.CreateRequest{Name: name, Distance: "levenshtein"}); err != nil {
		return err
	}
	defer collections.Delete(ctx, &pb.CollectionServiceDeleteRequest{Name: name})

	upsert := &pb.UpsertRequest{Collection: name}
	for _, word := range []string{"ptolemy", "almagest", "epicycle", "equant"} {
		upsert.Objects = append(upsert.Objects, &pb.DataObject{Id: word, Value: text(word)})
	}
	if _, err := pb.NewObjectServiceClient(conn).Upsert(ctx, upsert); err != nil {
		return err
	}

	search := pb.NewSearchServiceClient(conn)
	nearest, err := search.Knn(ctx, &pb.KnnRequest{Collection: name, Query: text("tolemy"), K: 1})
	if err != nil {
		return err
	}
	fmt.Println("nearest:", nearest.Hits[0].Id, nearest.Hits[0].Distance)

	stream, err := search.Range(ctx, &pb.RangeRequest{Collection: name, Query: text("bicycle"), Radius: 2})
	for err == nil {
		var part *pb.RangeResponse
		part, err = stream.Recv()
		for _, hit := range part.GetHits() {
			fmt.Println("within 2:", hit.Id)
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func main() {
	if err := run(); err != nil {
		log.Fatal(err)
	}
}
