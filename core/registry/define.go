package registry

import (
	"fmt"
	"reflect"
	"strings"
)

// Define describes the component that create returns with its defaults set. Its
// options are the exported fields that have a toml tag, embedded structs included:
//
//	Decrease float64 `toml:"decrease" range:"(0,1)" doc:"Share of the predicted decrease."`
//	Side     string  `toml:"side" choices:"left,right" doc:"Where to precondition."`
//
// A component with options is a pointer to a struct. Spec.Validate finds faulty tags.
func Define[T any](slot Slot[T], name, doc string, create func() T) Spec {
	spec := Spec{Slot: slot.Name, Name: name, Doc: doc}
	for tag, field := range optionFields(create()) {
		spec.Options = append(spec.Options, describe(tag, field))
	}
	spec.New = func(options map[string]any) (any, error) {
		component := create()
		for name, value := range options {
			if err := spec.assign(component, name, value); err != nil {
				return nil, fmt.Errorf("%s.%s: %w", spec.Slot, name, err)
			}
		}
		return component, nil
	}
	return spec
}

func (s Spec) assign(component any, name string, value any) error {
	option, ok := s.Option(name)
	if !ok {
		return fmt.Errorf("%s has no such option", s.Name)
	}
	value, err := option.Check(value)
	if err != nil {
		return err
	}
	for tag, field := range optionFields(component) {
		if tag.Get("toml") == name {
			field.Set(reflect.ValueOf(value).Convert(field.Type()))
		}
	}
	return nil
}

func optionFields(component any) func(yield func(reflect.StructTag, reflect.Value) bool) {
	return func(yield func(reflect.StructTag, reflect.Value) bool) {
		value := reflect.Indirect(reflect.ValueOf(component))
		if value.Kind() != reflect.Struct {
			return
		}
		for _, f := range reflect.VisibleFields(value.Type()) {
			if f.Tag.Get("toml") == "" {
				continue
			}
			if field, err := value.FieldByIndexErr(f.Index); err == nil && !yield(f.Tag, field) {
				return
			}
		}
	}
}

// describe leaves Type empty for a field that cannot be an option.
func describe(tag reflect.StructTag, field reflect.Value) Option {
	option := Option{Name: tag.Get("toml"), Range: tag.Get("range"), Doc: tag.Get("doc")}
	if choices := tag.Get("choices"); choices != "" {
		option.Choices = strings.Split(choices, ",")
	}
	if !field.CanSet() {
		return option
	}
	switch field.Kind() {
	case reflect.Float64:
		option.Type, option.Default = Float, field.Float()
	case reflect.Int:
		option.Type, option.Default = Int, int(field.Int())
	case reflect.Bool:
		option.Type, option.Default = Bool, field.Bool()
	case reflect.String:
		option.Type, option.Default = String, field.String()
	}
	return option
}
