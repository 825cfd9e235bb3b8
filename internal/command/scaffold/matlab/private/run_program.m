function result = run_program(words, verbose, folder)
%RUN_PROGRAM Run "labrun solve" with more words, and return the object that it prints.
bad_input = 2;
output = fullfile(folder, 'result.json');
words = cellfun(@quoted, [{program(), 'solve', '--json'}, words], 'UniformOutput', false);
redirection = [' 2>&1 >', quoted(output)];
if ispc()
    words{1} = ['echo off && ', words{1}]; % cmd.exe drops a quote that begins the line
end
messages = '';
if verbose
    code = system([strjoin(words, ' '), redirection]);
end
% Shown messages cannot be caught. Bad input solves nothing, so it is cheap to ask for them again.
if ~verbose || code == bad_input
    [code, messages] = system([strjoin([words(1:2), {'--quiet'}, words(3:end)], ' '), redirection]);
end
messages = strtrim(strrep(messages, [folder, filesep], ''));
text = read_text(output);
if isempty(text) && code == bad_input
    error('labrun:input', '%s', messages);
elseif isempty(text)
    error('labrun:run', '%s gave no result (exit code %d); the environment variable LABRUN can name the program\n%s', program(), code, messages);
end
result = jsondecode(text);
for k = 1:numel(result.warnings)
    warning('labrun:warning', '%s', result.warnings{k});
end
end

function file = program()
file = getenv('LABRUN');
if isempty(file)
    % A MATLAB that was not started from a shell often lacks the user's PATH.
    file = strtok(read_text(fullfile(fileparts(mfilename('fullpath')), 'program.txt')), char([10, 13]));
    if ~isfile(file)
        file = 'labrun';
    end
end
end

function word = quoted(word)
if ~ispc()
    word = ['''', strrep(word, '''', '''\'''''), ''''];
elseif any(word == '"' | word == '%' | word < ' ')
    error('labrun:input', 'cmd.exe cannot be given a double quote, a percent sign or a line end: %s', word);
else
    word = ['"', regexprep(word, '(\\+)$', '$1$1'), '"'];
end
end
