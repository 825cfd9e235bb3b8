package plugins

import (
	"context"
	"errors"
	"fmt"

	goplugin "github.com/hashicorp/go-plugin"
	"google.golang.org/grpc"

	"github.com/labrun-opt/labrun/core"
	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/core/registry"
)

// ProtocolVersion is the version of docs/protocol.md that this package speaks.
const ProtocolVersion = 1

const (
	serviceName    = "labrun.v1.Plugin"
	controlStream  = "Control"
	instanceStream = "Instance"

	tokenKey       = "labrun-token"
	tokenVariable  = "LABRUN_PLUGIN_TOKEN"
	memoryVariable = "LABRUN_PLUGIN_MEMORY"

	// flowWindow lets an array that is sent inline cross without waiting for credit.
	flowWindow = 16 << 20
)

var handshake = goplugin.HandshakeConfig{ProtocolVersion: ProtocolVersion, MagicCookieKey: "LABRUN_PLUGIN", MagicCookieValue: "labrun"}

// service is go-plugin's name for the two streams. The host has no server.
type service struct {
	goplugin.NetRPCUnsupportedPlugin
	server *server
}

func (s *service) GRPCServer(_ *goplugin.GRPCBroker, into *grpc.Server) error {
	into.RegisterService(&grpc.ServiceDesc{ServiceName: serviceName, Streams: []grpc.StreamDesc{
		{StreamName: controlStream, Handler: s.server.control, ServerStreams: true, ClientStreams: true},
		{StreamName: instanceStream, Handler: s.server.instance, ServerStreams: true, ClientStreams: true},
	}}, nil)
	return nil
}

func (*service) GRPCClient(context.Context, *goplugin.GRPCBroker, *grpc.ClientConn) (any, error) {
	return nil, errors.ErrUnsupported // the host opens its streams itself
}

// The records of the protocol that are not types of core. Field names are part of it.
type (
	failure struct {
		Message string
		Cause   int
	}
	description struct {
		Components   []registry.Spec
		SharedMemory bool
	}
	created struct{ WantsStructure bool }
)

func (f *failure) Error() string { return f.Message }

// The arguments of the calls.
type (
	noArgs  struct{}
	newArgs struct {
		Slot, Name string
		Options    map[string]any
	}
	structureArgs struct{ Structure problem.Structure }
	evalArgs      struct{ T []float64 }
	expandArgs    struct {
		Blocks []core.Penalized
		Order  int
	}
	updateArgs struct {
		Old, Estimate core.Multipliers
		At            core.Progress
	}
	restrictArgs struct{ Old, Next core.Multipliers }
	progressArgs struct{ At core.Progress }
	shiftArgs    struct{ Shift core.Shift }
	solveArgs    struct {
		RHS []float64
		Tol float64
	}
	searchArgs struct {
		Start core.Trial
		At    core.Progress
	}
	observeArgs struct{ Events []core.Progress }
	pointArgs   struct{ X []float64 }
	hessianArgs struct {
		X []float64
		W problem.Weights
	}

	applyArgs struct{ V []float64 }
	atArgs    struct {
		T     float64
		Slope bool
	}
	correctArgs   struct{ T float64 }
	weighArgs     struct{ W core.Weights }
	residualArgs  struct{ Residual []float64 }
	directionArgs struct{ D []float64 }
	writeArgs     struct{ Text string }
)

func unknownCall(name string) error { return fmt.Errorf("there is no call %q here", name) }
