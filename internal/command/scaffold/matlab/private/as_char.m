function value = as_char(value)
%AS_CHAR Turn MATLAB's strings into characters, and an array of them into a cell array.
if isa(value, 'string') && isscalar(value)
    value = char(value);
elseif isa(value, 'string')
    value = cellstr(value);
end
end
