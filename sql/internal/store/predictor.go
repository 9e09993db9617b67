package store

import (
	"context"
	"fmt"

	"github.com/sqlcluster/sqlcluster/engine"
)

// Predictor loads what scores new rows, and says how many bytes it takes. It is
// nil if the model has none.
func (m *Model) Predictor() (predictor *engine.Model, size int64, err error) {
	total, err := m.Conn.Query("SELECT sum(length(bytes)) FROM " + m.table(predictorTable))
	if err != nil {
		return nil, 0, err
	}
	// It is held both encoded and decoded for a moment.
	if size = total[0][0].Word; 2*size > engine.DefaultMaxMemory() {
		return nil, 0, fmt.Errorf("loading model %q would need about %d MB of memory, more than half of what the process may use", m.Name, size>>19)
	}
	parts, err := m.Conn.Prepare("SELECT bytes FROM " + m.table(predictorTable) + " ORDER BY part")
	if err != nil {
		return nil, 0, err
	}
	defer parts.Close()
	encoded := make([]byte, 0, size)
	for {
		batch, err := parts.Read()
		if err != nil {
			return nil, 0, err
		}
		if batch.Len() == 0 {
			break
		}
		encoded = append(encoded, batch.Bytes...)
	}
	err = m.Conn.Wait(func(context.Context) error {
		if checksum(encoded) != m.Checksum {
			return m.damaged(predictorTable, "does not match its checksum")
		}
		if len(encoded) == 0 {
			return nil
		}
		predictor = new(engine.Model)
		if err := predictor.UnmarshalBinary(encoded); err != nil {
			return m.damaged(predictorTable, "cannot be read (%v)", err)
		}
		if predictor.K() != m.K {
			return m.damaged(predictorTable, "has %d clusters, not %d", predictor.K(), m.K)
		}
		return nil
	})
	return predictor, size, err
}
